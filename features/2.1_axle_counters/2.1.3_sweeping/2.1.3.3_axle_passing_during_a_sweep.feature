Feature: 2.1.3.3 Axle passing during a sweep
  A wheel that does not belong to the sweeping train ends the sweep. It is counted all the same and starts
  the inhibition time: the section becomes able when that runs out, or a command is rejected before.

  @SD-2.1.3.3.1
  Scenario Outline: The sweeping train is detected
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

    Examples:
      | before              | sweep  |
      | occupied and unable | FC-P   |
      | disturbed and able  | FC-P-A |

  @SD-2.1.3.3.2
  Scenario Outline: A wheel enters before the acknowledgement (occupied)
    Given the section is <before>
    And FC-P-A has brought it to waiting for acknowledgement
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When the inhibition time runs out
    Then nothing is reported

    Examples:
      | before              |
      | occupied and able   |
      | occupied and unable |

  @SD-2.1.3.3.2
  Scenario: A wheel that enters before the acknowledgement starts the inhibition time (occupied)
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational

  @SD-2.1.3.3.3
  Scenario Outline: A wheel enters before the acknowledgement (disturbed)
    Given the section is of variant <variant>
    And the section is <before>
    And FC-P-A has brought it to waiting for acknowledgement
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When the inhibition time runs out
    Then <afterwards>

    Examples:
      | variant | before               | afterwards                                                |
      | A       | disturbed and able   | the section reports disturbed and able, caused by a wheel |
      | B       | disturbed and able   | nothing is reported                                       |
      | B       | disturbed and unable | nothing is reported                                       |

  @SD-2.1.3.3.3
  Scenario: A wheel that enters before the acknowledgement starts the inhibition time (disturbed)
    Given the section is disturbed and unable
    And FC-P-A has brought it to waiting for acknowledgement
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational

  @SD-2.1.3.3.4 @OP-05 @OP-17 @Eu.TDS.5732
  Scenario Outline: A wheel enters where it is not permitted (occupied)
    Given the section is <before>
    And <sweep> has brought it to <state>
    When a wheel enters at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    And the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | before              | sweep  | state                        |
      | occupied and able   | FC-P   | waiting for a sweeping train |
      | occupied and able   | FC-P-A | waiting for a sweeping train |
      | occupied and able   | FC-P   | sweeping train detected      |
      | occupied and able   | FC-P-A | sweeping train detected      |
      | occupied and able   | FC-P-A | waiting for acknowledgement  |
      | occupied and unable | FC-P   | waiting for a sweeping train |
      | occupied and unable | FC-P-A | waiting for a sweeping train |
      | occupied and unable | FC-P   | sweeping train detected      |
      | occupied and unable | FC-P-A | sweeping train detected      |
      | occupied and unable | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.3.3.4 @OP-05
  Scenario: A wheel that enters where it is not permitted starts the inhibition time (occupied)
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for a sweeping train
    When a wheel enters at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    And FC-P-A is reported failed: not permitted passing
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational

  @SD-2.1.3.3.5 @OP-05 @Eu.TDS.5732
  Scenario Outline: A wheel enters where it is not permitted (disturbed)
    Given the section is of variant <variant>
    And the section is <before>
    And <sweep> has brought it to <state>
    When a wheel enters at a point not permitted for sweeping
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    Then <afterwards>
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | variant | before               | sweep  | state                        | afterwards                                                |
      | A       | disturbed and able   | FC-P   | waiting for a sweeping train | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | waiting for a sweeping train | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P   | sweeping train detected      | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | sweeping train detected      | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | waiting for acknowledgement  | the section reports disturbed and able, caused by a wheel |
      | B       | disturbed and able   | FC-P   | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and able   | FC-P   | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | waiting for acknowledgement  | nothing is reported                                       |
      | B       | disturbed and unable | FC-P   | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and unable | FC-P-A | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and unable | FC-P   | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and unable | FC-P-A | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and unable | FC-P-A | waiting for acknowledgement  | nothing is reported                                       |

  @SD-2.1.3.3.5 @OP-05
  Scenario: A wheel that enters where it is not permitted starts the inhibition time (disturbed)
    Given the section is disturbed and unable
    And FC-P-A has brought it to waiting for a sweeping train
    When a wheel enters at a point not permitted for sweeping
    Then the section reports disturbed and unable, caused by a wheel
    And FC-P-A is reported failed: not permitted passing
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational

  @SD-2.1.3.3.6 @OP-11
  Scenario Outline: A wheel leaves while no sweeping train is inside (occupied)
    Given the section is <before>
    And <sweep> has brought it to <state>
    When a wheel leaves
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: incorrect count
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

    Examples:
      | before              | sweep  | state                        |
      | occupied and able   | FC-P   | waiting for a sweeping train |
      | occupied and able   | FC-P-A | waiting for a sweeping train |
      | occupied and able   | FC-P-A | waiting for acknowledgement  |
      | occupied and unable | FC-P   | waiting for a sweeping train |
      | occupied and unable | FC-P-A | waiting for a sweeping train |
      | occupied and unable | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.3.3.7
  Scenario Outline: A wheel leaves while no sweeping train is inside (disturbed)
    Given the section is <before>
    And <sweep> has brought it to <state>
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: incorrect count
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | before               | sweep  | state                        |
      | disturbed and able   | FC-P   | waiting for a sweeping train |
      | disturbed and able   | FC-P-A | waiting for a sweeping train |
      | disturbed and able   | FC-P-A | waiting for acknowledgement  |
      | disturbed and unable | FC-P   | waiting for a sweeping train |
      | disturbed and unable | FC-P-A | waiting for a sweeping train |
      | disturbed and unable | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.3.3.8
  Scenario Outline: An undefined pattern ends the sweep
    Given the section is of variant <variant>
    And the section is <before>
    And <sweep> has brought it to <state>
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: incorrect count
    When the inhibition time runs out
    Then <afterwards>
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | variant | before               | sweep  | state                        | afterwards                                                |
      | A       | disturbed and able   | FC-P   | waiting for a sweeping train | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | waiting for a sweeping train | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P   | sweeping train detected      | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | sweeping train detected      | the section reports disturbed and able, caused by a wheel |
      | A       | disturbed and able   | FC-P-A | waiting for acknowledgement  | the section reports disturbed and able, caused by a wheel |
      | B       | disturbed and able   | FC-P   | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | waiting for a sweeping train | nothing is reported                                       |
      | B       | disturbed and able   | FC-P   | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and able   | FC-P-A | waiting for acknowledgement  | nothing is reported                                       |
      | B       | disturbed and unable | FC-P   | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and unable | FC-P-A | sweeping train detected      | nothing is reported                                       |
      | B       | disturbed and unable | FC-P-A | waiting for acknowledgement  | nothing is reported                                       |

  @SD-2.1.3.3.8 @OP-21
  Scenario Outline: An undefined pattern ends the sweep of a section whose last wheel entered
    Given the section is disturbed and unable
    And <sweep> has brought it to waiting for a sweeping train
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel or by the interlocking under OP-21
    And <sweep> is reported failed: incorrect count
    When the inhibition time runs out
    And the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.3.8
  Scenario: An undefined pattern that ends a sweep starts the inhibition time
    Given the section is disturbed and able
    And FC-P-A has brought it to waiting for a sweeping train
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational

  @SD-2.1.3.3.9 @OP-17 @OP-24
  Scenario Outline: A wheel leaves before the minimum sweeping time (disturbed)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves late in the minimum sweeping time
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: outgoing wheel too early
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | before               | sweep  |
      | disturbed and able   | FC-P   |
      | disturbed and able   | FC-P-A |
      | disturbed and unable | FC-P   |
      | disturbed and unable | FC-P-A |

  @SD-2.1.3.3.10 @OP-17 @OP-24
  Scenario Outline: A wheel leaves before the minimum sweeping time (occupied)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves late in the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: outgoing wheel too early
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | before              | sweep  |
      | occupied and able   | FC-P   |
      | occupied and able   | FC-P-A |
      | occupied and unable | FC-P   |
      | occupied and unable | FC-P-A |

  @SD-2.1.3.3.11 @OP-05 @OP-11 @Eu.TDS.5732
  Scenario Outline: A wheel leaves where it is not permitted (occupied)
    Given the section is <before>
    And <sweep> has brought it to <state>
    When a wheel leaves at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | before              | sweep  | state                        |
      | occupied and able   | FC-P   | waiting for a sweeping train |
      | occupied and able   | FC-P-A | waiting for a sweeping train |
      | occupied and able   | FC-P   | sweeping train detected      |
      | occupied and able   | FC-P-A | sweeping train detected      |
      | occupied and able   | FC-P-A | waiting for acknowledgement  |
      | occupied and unable | FC-P   | waiting for a sweeping train |
      | occupied and unable | FC-P-A | waiting for a sweeping train |
      | occupied and unable | FC-P   | sweeping train detected      |
      | occupied and unable | FC-P-A | sweeping train detected      |
      | occupied and unable | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.3.3.12 @OP-05 @Eu.TDS.5732
  Scenario Outline: A wheel leaves where it is not permitted (disturbed)
    Given the section is <before>
    And <sweep> has brought it to <state>
    When a wheel leaves at a point not permitted for sweeping
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | before               | sweep  | state                        |
      | disturbed and able   | FC-P   | waiting for a sweeping train |
      | disturbed and able   | FC-P-A | waiting for a sweeping train |
      | disturbed and able   | FC-P   | sweeping train detected      |
      | disturbed and able   | FC-P-A | sweeping train detected      |
      | disturbed and able   | FC-P-A | waiting for acknowledgement  |
      | disturbed and unable | FC-P   | waiting for a sweeping train |
      | disturbed and unable | FC-P-A | waiting for a sweeping train |
      | disturbed and unable | FC-P   | sweeping train detected      |
      | disturbed and unable | FC-P-A | sweeping train detected      |
      | disturbed and unable | FC-P-A | waiting for acknowledgement  |
