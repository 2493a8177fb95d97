Feature: Steps that other scenarios reuse

  @segment
  Scenario: Ann has founded Acme
    Given Ann signs up
    And Ann founds Acme

  @segment
  Scenario: <newcomer> has joined Acme as <role>
    Given <newcomer> signs up
    And Ann invites <newcomer> to Acme as <role>
    And <newcomer> accepts <newcomer>'s invitation to Acme
