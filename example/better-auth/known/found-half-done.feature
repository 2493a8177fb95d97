Feature: Found by exploring with seed 1

  Scenario: Found is all or nothing
    Given Ann signs up
    When Ann founds Acme
    Then it is all or nothing
