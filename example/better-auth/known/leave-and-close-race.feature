Feature: Found by exploring with seed 1

  Scenario: Leave and Close can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    And Ben signs up
    And Ann invites Ben to Acme as admin
    And Ben accepts Ben's invitation to Acme
    And Ann changes Ben's role in Acme to owner
    When these happen at the same time:
      | Ben leaves Acme |
      | Ben closes Acme |
    Then it may be refused
