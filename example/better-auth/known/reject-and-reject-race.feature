Feature: Found by exploring with seed 1

  Scenario: Reject and Reject can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    And Ben signs up
    And Ann invites Ben to Acme as admin
    When these happen at the same time:
      | Ben rejects Ben's invitation to Acme |
      | Ben rejects Ben's invitation to Acme |
    Then it may be refused
