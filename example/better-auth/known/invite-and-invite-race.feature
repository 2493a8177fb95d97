Feature: Found by exploring with seed 1

  Scenario: Invite and Invite can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    When these happen at the same time:
      | Ann invites Ben to Acme as admin |
      | Ann invites Ben to Acme as admin |
    Then it may be refused
