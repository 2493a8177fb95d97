Feature: Found by exploring with seed 1

  Scenario: ChangeRole and Close can happen at the same time
    Given Ann signs up
    And Ann founds Bolt
    And Ben signs up
    And Ben founds Acme
    And Ben changes Ben's role in Acme to owner
    And Ben closes Acme
    And Ann invites Ben to Bolt
      | role  |
      | owner |
    And Ben accepts Ben's invitation to Bolt
    When these happen at the same time:
      | Ben changes Ann's role in Bolt to admin |
      | Ann closes Bolt                         |
    Then it may be refused
