Feature: Found by exploring with seed 1

  Scenario: SignOutEverywhere and SignOutEverywhere can happen at the same time
    Given Ben signs up
    When these happen at the same time:
      | Ben signs out everywhere |
      | Ben signs out everywhere |
    Then it may be refused
