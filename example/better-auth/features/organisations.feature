Feature: Organisations

  Background:
    Given Ann has founded Acme

  Scenario: The founder is the owner
    Then the members are:
      | user | organisation | role  |
      | Ann  | Acme         | owner |

  Scenario: A name is used once
    Given Ben signs up
    When Ben founds Acme
    Then it is refused with "already exists"

  Scenario: Founding needs a session
    Given Ann signs out
    When Ann founds Bolt
    Then it is refused

  Scenario: People see only their own organisations
    Given Ben signs up
    When Ben founds Bolt
    Then the listed organisations of "Ben" are:
      | name |
      | Bolt |
    And the listed members of "Ben" do not include:
      | user |
      | Ann  |

  Scenario: Closing takes the members and invitations with it
    Given Ben has joined Acme as member
    And Ann invites Cy to Acme
    When Ann closes Acme
    Then there are no members
    And there are no invitations

  Scenario: An admin cannot close it
    Given Ben has joined Acme as admin
    When Ben closes Acme
    Then it is refused with "not allowed"
