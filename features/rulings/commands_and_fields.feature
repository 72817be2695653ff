Feature: Rulings on commands and fields
  Where the diagrams and the state machines disagree or are silent. A choice that the device may make is recorded.

  @OP-06
  Scenario Outline: A forced clear sets the filling level to zero
    Given the section is of variant <variant>
    And the section is occupied and able
    When any source commands <command>
    Then the section reports vacant, caused by that source
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <settled>
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 0, caused by the interlocking

    Examples:
      | command | variant | settled                                                   | status               |
      | FC-U    | A       | the section reports disturbed and able, caused by a wheel | disturbed and able   |
      | FC-U    | B       | nothing is reported                                       | disturbed and unable |
      | FC-C    | A       | the section reports disturbed and able, caused by a wheel | disturbed and able   |
      | FC-C    | B       | nothing is reported                                       | disturbed and unable |

  @OP-06
  Scenario Outline: The acknowledgement sets the filling level to zero
    Given the section is of variant <variant>
    And the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement
    When the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <settled>
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 0, caused by the interlocking

    Examples:
      | variant | settled                                                   | status               |
      | A       | the section reports disturbed and able, caused by a wheel | disturbed and able   |
      | B       | nothing is reported                                       | disturbed and unable |

  @OP-06
  Scenario Outline: The visual confirmation sets the filling level to zero
    Given the section is of variant <variant>
    And the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When the maintainer gives the visual confirmation
    Then the section reports vacant, caused by the maintainer
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <settled>
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 0, caused by the interlocking

    Examples:
      | variant | settled                                                   | status               |
      | A       | the section reports disturbed and able, caused by a wheel | disturbed and able   |
      | B       | nothing is reported                                       | disturbed and unable |

  @OP-06
  Scenario Outline: After a failure the filling level is zero or the old one, and counting starts afresh
    Given the section is of variant <variant>
    And the section is occupied and unable
    And a critical failure occurs
    And the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 0 or 2, caused by the interlocking
    When a wheel enters
    Then <moved>
    When the inhibition time runs out
    Then <settled>
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 1, caused by the interlocking

    Examples:
      | variant | status               | moved                                                       | settled                                                   |
      | A       | disturbed and able   | the section reports disturbed and unable, caused by a wheel | the section reports disturbed and able, caused by a wheel |
      | B       | disturbed and unable | nothing is reported                                         | nothing is reported                                       |

  @OP-06
  Scenario Outline: After a reset the filling level is zero or the old one
    Given the section is of variant <variant>
    And the section is occupied and unable
    When the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 0 or 2, caused by the interlocking

    Examples:
      | variant | status               |
      | A       | disturbed and able   |
      | B       | disturbed and unable |

  @OP-13
  Scenario: The acknowledgement during the inhibition time
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement with the inhibition time running
    When the interlocking gives the acknowledgement
    Then by one reading of OP-13: the section reports vacant, caused by the interlocking
    And by another reading of OP-13: the command is rejected: operational

  @OP-14
  Scenario: FC-C is rejected during the inhibition time after Cancel
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement with the inhibition time running
    When the interlocking commands Cancel
    Then by one reading of OP-14: the section reports occupied and unable, caused by the interlocking
    And by another reading of OP-14: the section reports occupied and able, caused by the interlocking
    And FC-P-A is reported failed: cancelled
    When the interlocking commands FC-C
    Then the command is rejected: operational
    When the inhibition time runs out
    Then by one reading of OP-14: the section reports occupied and able, caused by the interlocking or by a wheel under OP-19

  @OP-16
  Scenario Outline: UFL does not change which sweep is reported failed
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    And the interlocking commands UFL
    And the section reports waiting for a sweeping train with its filling level, caused by the interlocking
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @OP-20
  Scenario: UFL leaves its change trigger behind, but not its filling level
    Given the section is occupied and able
    When the interlocking commands UFL
    Then the section reports occupied and able with a filling level of 2, caused by the interlocking
    When the interlocking closes the PDI connection
    And the interlocking connects
    Then the section reports occupied and able, caused by the interlocking

  @OP-22
  Scenario: Only the answer to UFL has a filling level
    Given the section is occupied and able
    When the interlocking commands UFL
    Then the section reports occupied and able with a filling level of 2, caused by the interlocking
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel

  @OP-22
  Scenario: A rejected UFL leaves no filling level behind
    Given the section is vacant
    When the interlocking commands UFL
    Then the command is rejected: operational
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel

  @OP-22
  Scenario: The filling level of a disturbed section below zero and above
    Given the section is vacant
    When 2 wheels leave
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the interlocking commands UFL
    Then the section reports disturbed and able with its filling level, caused by the interlocking
    When 6 wheels enter
    Then the section reports disturbed and unable, caused by a wheel
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the interlocking commands UFL
    Then the section reports disturbed and able with a filling level of 3, caused by the interlocking

  @OP-28
  Scenario: A failure that is revoked while the TDS is down is gone when it returns
    Given the section is technically disturbed
    When the supply voltage leaves its range
    And the critical failure is revoked
    And the supply voltage returns
    And the interlocking connects
    Then the section reports its initial state

  @OP-28
  Scenario: A failure that occurs while the TDS is down is reported when it returns
    Given the section is vacant
    When the supply voltage leaves its range
    And a critical failure occurs
    And the supply voltage returns
    And the interlocking connects
    Then the section reports technically disturbed, caused by a technical failure
