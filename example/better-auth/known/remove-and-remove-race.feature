Feature: Found by exploring with seed 1

  Scenario: Remove and Remove can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    And Ben signs up
    And Ann invites Ben to Acme as admin
    And Ben accepts Ben's invitation to Acme
    When these happen at the same time:
      | Ben removes Ben from Acme |
      | Ben removes Ben from Acme |
    Then it may be refused
