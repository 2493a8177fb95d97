Feature: Found by exploring with seed 1

  Scenario: Close and Close can happen at the same time
    Given Ann signs up
    And Ann founds Acme
    When these happen at the same time:
      | Ann closes Acme |
      | Ann closes Acme |
    Then it may be refused
