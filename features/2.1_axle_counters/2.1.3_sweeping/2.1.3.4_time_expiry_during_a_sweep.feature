Feature: 2.1.3.4 Time expiration during a sweep
  The sweep does not succeed within the maximum sweeping time, counted from its first wheel.

  @SD-2.1.3.4.1 @OP-09 @OP-19
  Scenario Outline: A sweep times out long after a wheel has left (occupied)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    And the inhibition time runs out
    And the maximum sweeping time runs out
    Then the section reports occupied and able, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | before              | sweep  |
      | occupied and able   | FC-P   |
      | occupied and able   | FC-P-A |
      | occupied and unable | FC-P   |
      | occupied and unable | FC-P-A |

  @SD-2.1.3.4.2 @OP-09 @OP-17 @OP-19
  Scenario Outline: A sweep times out just after a wheel has left (occupied)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves late in the maximum sweeping time
    And the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout
    When the inhibition time runs out
    Then the section reports occupied and able, caused by an internal trigger or by a wheel under OP-19

    Examples:
      | before              | sweep  |
      | occupied and able   | FC-P   |
      | occupied and able   | FC-P-A |
      | occupied and unable | FC-P   |
      | occupied and unable | FC-P-A |

  @SD-2.1.3.4.3 @OP-19
  Scenario Outline: A sweep times out with the train inside (occupied)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the inhibition time runs out
    And the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | before              | sweep  |
      | occupied and able   | FC-P   |
      | occupied and able   | FC-P-A |
      | occupied and unable | FC-P   |
      | occupied and unable | FC-P-A |

  @SD-2.1.3.4.4 @OP-09 @OP-19
  Scenario Outline: A sweep times out long after a wheel has left (disturbed)
    Given the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    And the inhibition time runs out
    And the maximum sweeping time runs out
    Then the section reports disturbed and able, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | before               | sweep  |
      | disturbed and able   | FC-P   |
      | disturbed and able   | FC-P-A |
      | disturbed and unable | FC-P   |
      | disturbed and unable | FC-P-A |

  @SD-2.1.3.4.5 @OP-09 @OP-17 @OP-19
  Scenario Outline: A sweep times out just after a wheel has left (disturbed)
    Given the section is of variant B
    And the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will not complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves late in the maximum sweeping time
    And the maximum sweeping time runs out
    Then the section reports disturbed and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by an internal trigger or by a wheel under OP-19

    Examples:
      | before               | sweep  |
      | disturbed and able   | FC-P   |
      | disturbed and able   | FC-P-A |
      | disturbed and unable | FC-P   |
      | disturbed and unable | FC-P-A |

  @SD-2.1.3.4.6 @OP-19
  Scenario Outline: A sweep times out with the train inside (disturbed)
    Given the section is of variant B
    And the section is <before>
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the inhibition time runs out
    And the maximum sweeping time runs out
    Then the section reports disturbed and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | before               | sweep  |
      | disturbed and able   | FC-P   |
      | disturbed and able   | FC-P-A |
      | disturbed and unable | FC-P   |
      | disturbed and unable | FC-P-A |
