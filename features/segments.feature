Feature: Steps that other scenarios reuse

  @segment
  Scenario: "<project>" is under way
    Given I add the tag "<project>"
    And I add the to-do "Plan <project>"
    And I tag "Plan <project>" with "<project>"
