Feature: What happens while the interlocking cannot see it
  Without a PDI connection every input and timer works on. While the TDS is down, failures and the conditions
  of a track circuit stay, and wheels and commands are lost.

  @OP-27
  Scenario Outline: The power of a track circuit changes without a PDI connection
    Given the track circuit is occupied with power <before>
    When the interlocking closes the PDI connection
    And the POM reports power <after>
    And the interlocking connects
    Then the track circuit reports occupied with power <after>

    Examples:
      | before | after |
      | OK     | NOK   |
      | NOK    | OK    |

  @OP-27 @OP-20
  Scenario Outline: A critical failure occurs without a PDI connection
    Given <start>
    When the interlocking closes the PDI connection
    And a critical failure occurs
    And the interlocking connects
    Then <report>

    Examples:
      | start                       | report                                                                   |
      | the section is vacant       | the section reports technically disturbed, caused by a technical failure |
      | the track circuit is vacant | the track circuit reports disturbed                                      |
      | the TDP is not passed       | the TDP reports disturbed                                                |

  @OP-27 @OP-20
  Scenario: A critical failure comes and goes without a PDI connection
    Given the section is vacant
    When the interlocking closes the PDI connection
    And a critical failure occurs
    And the critical failure is revoked
    And the interlocking connects
    Then the section reports its initial state

  @OP-27
  Scenario Outline: The undefined pattern delay runs on when the connection ends
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And <interruption> during the undefined pattern delay
    And the undefined pattern delay runs out
    And the interlocking connects
    Then the TDP reports disturbed

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @OP-27
  Scenario: The TDP delay runs on when the connection ends
    Given the TDP is not passed
    And a wheel passes the TDP
    And the TDP reports passed
    When the interlocking closes the PDI connection during the TDP delay
    And the TDP delay runs out
    And the interlocking connects
    Then the TDP reports not passed

  @OP-27
  Scenario: A new connection does not restart the maximum sweeping time
    Given the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    When the interlocking closes the PDI connection during the maximum sweeping time
    And the interlocking connects
    Then the section reports sweeping train detected, caused by a wheel
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And FC-P is reported failed: timeout

  # These two need a timer that outlasts the procedure, also where each answer takes 500 ms.
  @OP-27
  Scenario: A new connection does not end the inhibition time
    Given the inhibition time is at least 2000 ms
    And the section is vacant
    When the interlocking closes the PDI connection
    And a wheel leaves
    And the interlocking connects
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @OP-27
  Scenario: A new connection does not end the minimum sweeping time
    Given the minimum sweeping time is at least 3000 ms
    And the section is occupied and unable
    And FC-P has brought it to sweeping train detected with the inhibition time running
    When the interlocking closes the PDI connection during the minimum sweeping time
    And the interlocking connects during the minimum sweeping time
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves during the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And FC-P is reported failed: outgoing wheel too early

  @OP-27 @PDI-maintenance
  Scenario: A section counts during a release for maintenance
    Given the section is vacant
    When the interlocking releases the PDI connection for maintenance
    And a wheel enters
    Then the TDS is available again after its no-maintenance time
    When the interlocking connects
    Then the section reports occupied and unable, caused by a wheel

  @OP-25
  Scenario: A wheel that enters after the version check is in the initial report
    Given the section is vacant
    When the interlocking closes the PDI connection
    And the interlocking connects, and a wheel enters after the version check
    Then the section reports occupied and unable, caused by a wheel

  @OP-27 @OP-20
  Scenario: A new connection does not withdraw a DRFC
    Given the section is occupied and unable
    And the interlocking commands DRFC
    And the section reports occupied and able, caused by the interlocking
    When the interlocking closes the PDI connection
    And the interlocking connects
    Then the section reports occupied and able, caused by the interlocking
    When the interlocking commands FC-C
    Then the section reports vacant, caused by the interlocking

  @OP-28
  Scenario Outline: A critical failure occurs just after a reset
    Given <start>
    When the TDS is reset
    And a critical failure occurs
    And the interlocking connects
    Then <report>

    Examples:
      | start                       | report                                                                   |
      | the section is vacant       | the section reports technically disturbed, caused by a technical failure |
      | the track circuit is vacant | the track circuit reports disturbed                                      |
      | the TDP is not passed       | the TDP reports disturbed                                                |

  @OP-28
  Scenario: A critical failure is revoked just after a reset
    Given the section is technically disturbed
    When the TDS is reset
    And the critical failure is revoked
    And the interlocking connects
    Then the section reports its initial state
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the TDS is reset
    And the critical failure is revoked
    And while the TDS boots: a wheel leaves
    And the interlocking connects
    Then the section reports its initial state

  @OP-28
  Scenario: A track circuit is occupied just after a reset
    Given the track circuit is vacant
    When the TDS is reset
    And a wheel enters the track circuit
    And the interlocking connects
    Then the track circuit reports occupied

  @OP-28
  Scenario Outline: A forced clear that is given while the TDS is down is lost
    Given the section is occupied and able
    When <outage>
    And the maintainer commands FC-U
    And <return>
    And the interlocking connects
    Then the section reports its initial state
    When <outage>
    And <return>
    And while the TDS boots: the maintainer commands FC-U
    And the interlocking connects
    Then the section reports its initial state

    Examples:
      | outage                               | return                     |
      | the supply voltage leaves its range  | the supply voltage returns |
      | the TDS is driven into fallback mode | the TDS is reset           |
