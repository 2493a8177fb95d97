Feature: Adding to-dos
  Everything I have to do goes on one list, under a name that I will recognise.

  Scenario: The list starts empty
    Then there are no to-dos

  Scenario: A new to-do is next up
    When I add the to-do "Buy milk"
    Then the to-dos are:
      | name     | state | due | tags |
      | Buy milk | Next  |     |      |

  Scenario Outline: A to-do can start in any state
    When I add the to-do "Call the bank" as <state>
    Then the to-do "Call the bank" has state "<state>"

    Examples:
      | state   |
      | Waiting |
      | Someday |
      | Done    |

  Scenario: Several at once
    When I add these to-dos:
      | name          | state   | due          | note          |
      | Buy milk      |         |              | Semi-skimmed  |
      | Renew licence | Waiting | 1 April 2026 | Needs a photo |
    Then there are 2 to-dos
    And the to-do "Renew licence" has note "Needs a photo"

  Rule: A name says which to-do is meant

    Scenario: A name is used once
      Given I add the to-do "Buy milk"
      When I add the to-do "Buy milk" as Waiting
      Then it is refused with "already exists"
      And the to-dos are:
        | name     | state |
        | Buy milk | Next  |

    Scenario: A name cannot be blank
      When I add the to-do "  "
      Then it is refused with "cannot be blank"

    Scenario: A name fits on one line
      When I add the to-do "Write to the council about the streetlight outside number twenty-three"
      Then it is refused with "at most 60 characters"
