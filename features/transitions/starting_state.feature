Feature: The way to the starting state
  Every other case starts from an element that is vacant or not passed, and is inconclusive if it cannot get
  there. These cases fail such an element.

  Background:
    Given any state will do to start from

  @Eu.TDS.6209
  Scenario: A section can be cleared by FC-U after a restart
    When the interlocking closes the PDI connection
    And the critical failure is revoked
    And the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When any source commands FC-U
    Then the section reports vacant, caused by that source

  @Eu.TDS.6209
  Scenario Outline: A section can be cleared by FC-C after a restart
    Given the section is of variant <variant>
    When the interlocking closes the PDI connection
    And the critical failure is revoked
    And the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When a wheel leaves
    Then <reaction>
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the interlocking commands FC-C
    Then the section reports vacant, caused by the interlocking

    Examples:
      | variant | reaction                                                    |
      | A       | the section reports disturbed and unable, caused by a wheel |
      | B       | nothing is reported                                         |

  @Eu.TDS.6371
  Scenario: A free track circuit with a POM is vacant after a restart
    Given the track circuit has a POM
    When the interlocking closes the PDI connection
    And the critical failure is revoked
    And the POM reports power OK
    And the last wheel leaves the track circuit
    And the TDS is reset
    And the interlocking connects
    Then the track circuit reports vacant

  @Eu.TDS.6371
  Scenario: A free track circuit without a POM is vacant after a restart
    Given the track circuit has no POM
    When the interlocking closes the PDI connection
    And the critical failure is revoked
    And the last wheel leaves the track circuit
    And the TDS is reset
    And the interlocking connects
    Then the track circuit reports vacant

  @Eu.TDS.6271
  Scenario: A TDP is not passed after a restart
    When the interlocking closes the PDI connection
    And the critical failure is revoked
    And the TDS is reset
    And the interlocking connects
    Then the TDP reports not passed
