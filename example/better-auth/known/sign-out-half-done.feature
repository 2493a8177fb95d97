Feature: Found by exploring with seed 1

  Scenario: SignOut is all or nothing
    Given Ann signs up
    When Ann signs out
    Then it is all or nothing
