Feature: Changing a to-do

  Background:
    Given I add the to-do "Buy milk"
    And I add the to-do "Pay rent" due on 31 March 2026

  Scenario: Finishing
    When I finish "Buy milk"
    Then the to-do "Buy milk" has state "Done"

  Scenario: Taking up something that was finished
    Given I finish "Buy milk"
    When I move "Buy milk" to Next
    Then the to-do "Buy milk" has state "Next"

  Scenario: Renaming
    When I rename the to-do "Pay rent" to "Pay March rent"
    Then the to-dos are:
      | name           |
      | Buy milk       |
      | Pay March rent |

  Scenario: A new name must be free
    When I rename the to-do "Pay rent" to "Buy milk"
    Then it is refused with "already exists"

  Scenario: Only a to-do on the list can be changed
    When I finish "Walk the dog"
    Then it is refused with "no such to-do"
