Feature: Tags
  Tags group to-dos by project or by place.

  Background:
    Given "Garden" is under way

  Scenario: A tag's name is used once
    When I add the tag "Garden"
    Then it is refused with "already exists"
    And there is 1 tag

  Scenario: A to-do can have several tags
    Given I add the tag "Weekend"
    When I tag "Plan Garden" with "Weekend"
    Then the to-do "Plan Garden" has tags "Garden, Weekend"

  Scenario: A to-do has each tag once
    When I tag "Plan Garden" with "Garden"
    Then it is refused with "already has that tag"

  Scenario: A tag must exist before it is used
    When I tag "Plan Garden" with "Urgent"
    Then it is refused with "no such tag"

  Scenario: Taking a tag off
    When I take the tag "Garden" off "Plan Garden"
    Then the to-do "Plan Garden" has tags ""
    And there is 1 tag

  Scenario: Renaming a tag renames it everywhere
    When I rename the tag "Garden" to "Allotment"
    Then the to-do "Plan Garden" has tags "Allotment"

  Scenario: Removing a tag that nothing has
    Given I add the tag "Home"
    When I remove the tag "Home"
    Then the tags do not include:
      | name |
      | Home |

  Scenario: A tag in use stays
    When I remove the tag "Garden"
    Then it is refused with "in use"
