Feature: Roles, leaving and removal

  Background:
    Given Ann has founded Acme
    And Ben has joined Acme as admin

  Scenario: An admin promotes a member
    Given Cy has joined Acme as member
    When Ben changes Cy's role in Acme to admin
    Then the member "Cy" has role "admin"

  Scenario: An admin cannot take over
    When Ben changes Ben's role in Acme to owner
    Then it is refused with "not allowed"

  Scenario: An admin cannot invite an owner
    When Ben invites Cy to Acme as owner
    Then it is refused with "with this role"

  Scenario: A member cannot invite
    Given Ann changes Ben's role in Acme to member
    When Ben invites Cy to Acme
    Then it is refused with "not allowed"

  Scenario: Someone who is removed sees nothing more
    When Ann removes Ben from Acme
    Then the listed members of "Ben" are:
      | user |

  Scenario: A member cannot remove anyone
    Given Cy has joined Acme as member
    When Cy removes Ben from Acme
    Then it is refused with "not allowed"

  Rule: An organisation keeps an owner

    Scenario: The only owner cannot leave
      When Ann leaves Acme
      Then it is refused with "only owner"

    Scenario: The only owner cannot step down
      When Ann changes Ann's role in Acme to admin
      Then it is refused with "without an owner"

    Scenario: An owner hands over, and leaves
      Given Ann changes Ben's role in Acme to owner
      When Ann leaves Acme
      Then the members are:
        | user | role  |
        | Ben  | owner |
