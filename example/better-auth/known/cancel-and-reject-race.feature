Feature: Found by exploring with seed 1

  Scenario: Cancel and Reject can happen at the same time
    Given Ann signs up
    And Ben signs up
    And Ben founds Acme
    And Ben invites Ann to Acme
    When these happen at the same time:
      | Ben cancels Ann's invitation to Acme |
      | Ann rejects Ann's invitation to Acme |
    Then it may be refused
