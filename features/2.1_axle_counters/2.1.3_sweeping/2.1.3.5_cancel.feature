Feature: 2.1.3.5 Cancel command
  The interlocking ends a sweep, and the section goes back to what its wheels have made it.

  @SD-2.1.3.5.1
  Scenario Outline: Cancel before the sweeping train comes (occupied and able)
    Given the section is occupied and able
    And <sweep> has brought it to waiting for a sweeping train
    When the interlocking commands Cancel
    Then the section reports occupied and able, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.2 @OP-09 @OP-17
  Scenario Outline: Cancel long after a wheel has left (occupied and able)
    Given the section is occupied and able
    And <sweep> has brought it to waiting for a sweeping train
    And a train enters that will not complete the sweep
    And the section reports sweeping train detected, caused by a wheel
    And the minimum sweeping time runs out
    When the train leaves
    And the inhibition time runs out
    And the interlocking commands Cancel
    Then the section reports occupied and able, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.3 @OP-14
  Scenario Outline: Cancel in place of the acknowledgement (occupied)
    Given the section is <before>
    And FC-P-A has brought it to waiting for acknowledgement
    When the interlocking commands Cancel
    Then the section reports occupied and able, caused by the interlocking
    And FC-P-A is reported failed: cancelled

    Examples:
      | before              |
      | occupied and able   |
      | occupied and unable |

  @SD-2.1.3.5.4
  Scenario Outline: Cancel before the sweeping train comes (disturbed and able)
    Given the section is disturbed and able
    And <sweep> has brought it to waiting for a sweeping train
    When the interlocking commands Cancel
    Then the section reports disturbed and able, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.5 @OP-09 @OP-17
  Scenario Outline: Cancel long after a wheel has left (disturbed and able)
    Given the section is disturbed and able
    And <sweep> has brought it to waiting for a sweeping train
    And a train enters that will not complete the sweep
    And the section reports sweeping train detected, caused by a wheel
    And the minimum sweeping time runs out
    When the train leaves
    And the inhibition time runs out
    And the interlocking commands Cancel
    Then the section reports disturbed and able, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.6 @OP-14
  Scenario Outline: Cancel in place of the acknowledgement (disturbed)
    Given the section is <before>
    And FC-P-A has brought it to waiting for acknowledgement
    When the interlocking commands Cancel
    Then the section reports disturbed and able, caused by the interlocking
    And FC-P-A is reported failed: cancelled

    Examples:
      | before             |
      | disturbed and able |

  @SD-2.1.3.5.7
  Scenario Outline: Cancel before the sweeping train comes (occupied and unable)
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.8 @OP-09 @OP-13 @OP-17 @OP-19
  Scenario Outline: Cancel just after a wheel has left (occupied and unable)
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    And the interlocking commands Cancel during the inhibition time
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the inhibition time runs out
    Then the section reports occupied and able, caused by the interlocking or by a wheel under OP-19

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.9 @OP-13
  Scenario Outline: Cancel with the train inside (occupied and unable)
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.10
  Scenario Outline: Cancel before the sweeping train comes (disturbed and unable)
    Given the section is of variant B
    And the section is disturbed and unable
    And <sweep> has brought it to waiting for a sweeping train
    When the interlocking commands Cancel
    Then the section reports disturbed and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.11 @OP-09 @OP-13 @OP-17 @OP-19
  Scenario Outline: Cancel just after a wheel has left (disturbed and unable)
    Given the section is of variant B
    And the section is disturbed and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    And the interlocking commands Cancel during the inhibition time
    Then the section reports disturbed and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by the interlocking or by a wheel under OP-19

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.12 @OP-13
  Scenario Outline: Cancel with the train inside (disturbed and unable)
    Given the section is of variant B
    And the section is disturbed and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the interlocking commands Cancel
    Then the section reports disturbed and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @SD-2.1.3.5.13 @OP-13
  Scenario Outline: Cancel is rejected in a state that does not allow it
    Given the section is <state>
    When the interlocking commands Cancel
    Then the command is rejected: operational

    Examples:
      | state                |
      | vacant               |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.5.14
  Scenario: Cancel is rejected during a critical failure
    Given the section is technically disturbed
    When the interlocking commands Cancel
    Then the command is rejected: technical
