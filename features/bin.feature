Feature: The bin
  A deleted to-do waits in the bin, in case I change my mind.

  Background:
    Given "Garden" is under way
    And I add the to-do "Buy milk"

  Scenario: Deleting
    When I delete the to-do "Buy milk"
    Then there is 1 to-do
    And the deleted to-dos are:
      | name     |
      | Buy milk |

  Scenario: Restoring
    Given I delete the to-do "Plan Garden"
    When I restore the to-do "Plan Garden"
    Then the to-do "Plan Garden" has tags "Garden"
    And there are no deleted to-dos

  Scenario: Only what is in the bin can be restored
    When I restore the to-do "Buy milk"
    Then it is refused with "no such to-do in the bin"

  Scenario: A deleted to-do keeps its name
    Given I delete the to-do "Buy milk"
    When I add the to-do "Buy milk"
    Then it is refused with "already exists in the bin"

  Scenario: Emptying the bin frees the name
    Given I delete the to-do "Buy milk"
    When I empty the bin
    And I add the to-do "Buy milk"
    Then there are no deleted to-dos

  Scenario: The bin does not keep a tag in use
    Given I delete the to-do "Plan Garden"
    When I remove the tag "Garden"
    Then the deleted to-do "Plan Garden" has tags ""
