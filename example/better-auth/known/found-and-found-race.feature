Feature: Found by exploring with seed 1

  Scenario: Found and Found can happen at the same time
    Given Ann signs up
    When these happen at the same time:
      | Ann founds Acme |
      | Ann founds Acme |
    Then it may be refused
