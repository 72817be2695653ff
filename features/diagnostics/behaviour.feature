Feature: SDI-TDS data points follow the device
  Attributes go by their names in Eu.Doc.81 v4.2 wherever v4.0 has the same row under another name.

  Scenario: The filling level follows a train
    Given the section is vacant
    When 3 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    And the diagnostics show fillingLevel as 3
    And the diagnostics agree with that
    When the inhibition time runs out
    And 3 wheels leave
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel
    And the diagnostics show fillingLevel as 0
    And the diagnostics agree with that

  Scenario: FC-U is counted and empties the section
    Given the section is occupied and unable
    And the diagnostic counters are noted
    When any source commands FC-U
    Then the section reports vacant, caused by that source
    And the counter counterDrfcFc has risen by 1
    And the diagnostics show fillingLevel as 0
    And the diagnostics agree with that

  Scenario: FC-C is counted and empties the section
    Given the section is occupied and able
    And the diagnostic counters are noted
    When any source commands FC-C
    Then the section reports vacant, caused by that source
    And the counter counterDrfcFc has risen by 1
    And the diagnostics show fillingLevel as 0
    And the diagnostics show fillingLevelBeforeDrfcOrFc as 2
    And the diagnostics agree with that

  Scenario: DRFC is counted and keeps the filling level before it
    Given the section is occupied and unable
    And 2 wheels enter
    And the inhibition time runs out
    And the diagnostic counters are noted
    When any source commands DRFC
    Then the section reports occupied and able, caused by that source
    And the counter counterDrfcFc has risen by 1
    And the diagnostics show fillingLevelBeforeDrfcOrFc as 4
    And the diagnostics agree with that

  # Version 4.0 updates it on FC-C and DRFC alone.
  Scenario: FC-U keeps the filling level before it
    Given the diagnostics are of version 4.2
    And the section is occupied and unable
    And a wheel enters
    And the inhibition time runs out
    When any source commands FC-U
    Then the section reports vacant, caused by that source
    And the diagnostics show fillingLevelBeforeDrfcOrFc as 3

  Scenario: A head counts each direction apart
    Given the section is vacant
    And the diagnostic counters are noted
    When 3 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    And the counting heads have counted these axles
    When a wheel leaves at the other end
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    And the counting heads have counted these axles

  Scenario: Every head counts
    Given the section is vacant
    And the diagnostic counters are noted
    When a wheel enters at each detection point
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    And a wheel leaves at each detection point
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel
    And the counting heads have counted these axles

  Scenario Outline: A head counts an undefined pattern
    Given the section is of variant <variant>
    And the diagnostic counters are noted
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <afterwards>
    And the counter counterUndefinedPattern has risen
    And the diagnostics agree with that

    Examples:
      | variant | afterwards                                                |
      | A       | the section reports disturbed and able, caused by a wheel |
      | B       | nothing is reported                                       |

  # The public nodeset's filling level cannot hold -1, and no document says that "failed" means disturbed.
  Scenario: A wheel leaves a vacant section
    Given the section is disturbed and able
    Then the diagnostics agree with that
    And the diagnostics are noted without judging: fillingLevel, isFailureOperational, statusTechnical, isInitialState

  Scenario: A negative filling level is flagged
    Given the diagnostics are of version 4.0
    And the section is vacant
    Then the diagnostics show isFillingLevelNegative as false
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    And the diagnostics show isFillingLevelNegative as true

  # The table that links statusTechnical to the other data points is not in Eu.Doc.81.
  Scenario: A critical failure of an axle counter section comes and goes
    Given the section is technically disturbed
    Then the diagnostics show isFailureTechnical as true
    And the diagnostics agree with that
    And the diagnostics are noted without judging: statusTechnical, isFailureOperational
    When the critical failure is revoked
    Then the section reports its initial state
    And the diagnostics show isFailureTechnical as false
    And the diagnostics agree with that

  Scenario: A sweep waits for the acknowledgement
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement
    Then the diagnostics agree with that
    When the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking
    And the diagnostics agree with that
    And the diagnostics show fillingLevel as 0

  Scenario: A track circuit is occupied and cleared
    Given the track circuit is occupied
    Then the diagnostics agree with that
    And a detection device of the track circuit shows a vehicle
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant
    And the diagnostics agree with that
    And no detection device of the track circuit shows a vehicle

  Scenario: A critical failure of a track circuit comes and goes
    Given the track circuit has failed
    Then the diagnostics show isFailureTechnical as true
    And the diagnostics agree with that
    When the critical failure is revoked
    Then the track circuit reports vacant
    And the diagnostics show isFailureTechnical as false
    And the diagnostics agree with that

  # POMFailureStatus may be about the monitor as well as about the supply.
  Scenario: The power fails and returns at the POM
    Given the track circuit is occupied with power NOK
    Then the diagnostics agree with that
    And the diagnostics are noted without judging: POMFailureStatus, statusTechnical
    When the POM reports power OK
    Then the track circuit reports occupied with power OK
    And the diagnostics agree with that

  Scenario Outline: A TDP shows a passing
    Given the TDP is not passed
    When a wheel passes the TDP <direction>
    Then the TDP reports passed <direction>
    And the diagnostics agree with that
    When the TDP delay runs out
    Then the TDP reports not passed
    And the diagnostics agree with that

    Examples:
      | direction                   |
      | in reference direction      |
      | against reference direction |
      | without direction           |

  Scenario: A TDP shows a critical failure
    Given the TDP is technically disturbed
    Then the diagnostics agree with that
    When the critical failure is revoked
    Then the TDP reports not passed
    And the diagnostics agree with that

  Scenario Outline: The head of a TDP counts
    Given the diagnostic counters are noted
    When a wheel passes the TDP <direction>
    Then the TDP reports passed <direction>
    When the TDP delay runs out
    Then the TDP reports not passed
    And the counting heads have counted these axles

    Examples:
      | direction                   |
      | in reference direction      |
      | against reference direction |

  Scenario: The presence sensor of a TDP counts
    Given the diagnostic counters are noted
    When a wheel passes the TDP
    Then the TDP reports passed
    When the TDP delay runs out
    Then the TDP reports not passed
    And the counter counterSensorActivation has risen
