Feature: Found by exploring with seed 1

  Scenario: Close and Accept can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    And Ben signs up
    And Ann invites Ben to Acme as admin
    When these happen at the same time:
      | Ann closes Acme                      |
      | Ben accepts Ben's invitation to Acme |
    Then it may be refused
