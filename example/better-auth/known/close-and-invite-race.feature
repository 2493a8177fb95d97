Feature: Found by exploring with seed 1

  Scenario: Close and Invite can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    When these happen at the same time:
      | Ann closes Acme                 |
      | Ann invites Cy to Acme as owner |
    Then it may be refused
