Feature: Each user has their own list
  Ann is the one who speaks, until a scenario says otherwise.

  Background:
    Given I add the to-do "Buy milk"
    And I am Ben

  Scenario: Two people can use one name
    When I add the to-do "Buy milk" as Someday
    Then the to-dos are:
      | owner | name     | state   |
      | Ann   | Buy milk | Next    |
      | Ben   | Buy milk | Someday |

  Scenario: Nobody changes another's to-do
    When I finish "Buy milk"
    Then it is refused with "no such to-do"
