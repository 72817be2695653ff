Feature: Rulings against a false vacant
  A device can follow every sequence diagram and still clear a section with an axle inside. The letter of the
  state machines even asks for some of these, so the verdicts here rest on our rulings.

  @OP-01
  Scenario: A wheel starts the inhibition time after the notification delay was cut short by a wheel
    Given the section is occupied with the notification delay running
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    When any source commands FC-C
    Then the command is rejected: operational

  @OP-01
  Scenario: A wheel starts the inhibition time after the notification delay was cut short by a failure
    Given the section is of variant A
    And the section is occupied with the notification delay running
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    When any source commands FC-C
    Then the command is rejected: operational

  @OP-01
  Scenario: A wheel starts the inhibition time after the notification delay was cut short by a reset
    Given the section is of variant A
    And the section is occupied with the notification delay running
    When the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    When any source commands FC-C
    Then the command is rejected: operational

  @OP-01
  Scenario: In variant B a wheel starts the inhibition time after a failure during the notification delay
    Given the section is of variant B
    And the section is occupied with the notification delay running
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @OP-01
  Scenario: In variant B a wheel starts the inhibition time after a reset during the notification delay
    Given the section is of variant B
    And the section is occupied with the notification delay running
    When the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @OP-02
  Scenario Outline: A sweep does not outlast a reset
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When <command>
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        | command                                      |
      | FC-P   | waiting for a sweeping train | the interlocking commands Cancel             |
      | FC-P   | waiting for a sweeping train | the maintainer gives the visual confirmation |
      | FC-P   | sweeping train detected      | the interlocking commands Cancel             |
      | FC-P-A | waiting for a sweeping train | the interlocking commands Cancel             |
      | FC-P-A | waiting for acknowledgement  | the interlocking gives the acknowledgement   |

  @OP-02
  Scenario: A sweep does not outlast a loss of the supply
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement
    When the supply voltage leaves its range
    And the supply voltage returns
    And the interlocking connects
    Then the section reports its initial state
    When the interlocking gives the acknowledgement
    Then the command is rejected: operational

  @OP-03
  Scenario Outline: A sweep does not succeed before the minimum sweeping time
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the bench declares the sweep successful
    And the inhibition time runs out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @OP-03
  Scenario Outline: A sweep does not succeed before a wheel has left
    Given the section is occupied and unable
    And <sweep> has brought it to sweeping train detected
    When the minimum sweeping time runs out
    And the bench declares the sweep successful
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @OP-04
  Scenario Outline: DRFC during a sweep has no effect
    Given the section is <before>
    And FC-P has brought it to <state>
    When any source commands DRFC
    Then the command is rejected: operational
    When the interlocking commands Cancel
    Then the section reports <before>, caused by the interlocking
    And FC-P is reported failed: cancelled

    Examples:
      | before               | state                        |
      | occupied and unable  | waiting for a sweeping train |
      | occupied and unable  | sweeping train detected      |
      | disturbed and unable | waiting for a sweeping train |

  @OP-05 @Eu.TDS.5732
  Scenario Outline: A wheel that enters where it is not permitted is counted
    Given the section is occupied by one axle
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    And a wheel leaves
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @OP-05 @Eu.TDS.5732
  Scenario Outline: A wheel that leaves where it is not permitted is counted
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel leaves at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @OP-11
  Scenario Outline: The last wheel leaves while a sweeping train is awaited
    Given the notification delay is not 0 ms
    And the section is occupied by one axle
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel leaves
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: incorrect count
    When the notification delay runs out
    Then by one reading of OP-11: the section reports vacant, caused by a wheel
    When the inhibition time would have run out
    Then by another reading of OP-11: the section reports occupied and able, caused by a wheel

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |
