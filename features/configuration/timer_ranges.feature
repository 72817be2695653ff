Feature: The ends of each timer's range
  A row applies to an element that is configured with that value. A timer of 0 runs out at once.

  @Eu.TDS.7210
  Scenario Outline: The inhibition time
    Given the inhibition time is <ms> ms
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | ms    |
      | 100   |
      | 10000 |

  @Eu.TDS.7212 @OP-23
  Scenario Outline: The notification delay
    Given the notification delay is <ms> ms
    And the section is occupied by one axle
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | ms    |
      | 0     |
      | 10000 |

  @Eu.TDS.7213 @OP-23
  Scenario Outline: A maximum sweeping time of zero
    Given the maximum sweeping time is 0 ms
    And the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then by one reading of OP-23: the section reports sweeping train detected, caused by a wheel
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.7213
  Scenario Outline: The longest maximum sweeping time
    Given the maximum sweeping time is 7200000 ms
    And the section is occupied and unable
    And <sweep> has brought it to sweeping train detected
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.7214 @OP-23
  Scenario Outline: A wheel may leave once the minimum sweeping time is over
    Given the minimum sweeping time is <ms> ms
    And the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When a train enters that will complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    Then the section reports vacant, caused by an internal trigger

    Examples:
      | ms      |
      | 0       |
      | 3600000 |

  @Eu.TDS.7214
  Scenario: The longest minimum sweeping time
    Given the minimum sweeping time is 3600000 ms
    And the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    When a wheel leaves late in the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And FC-P is reported failed: outgoing wheel too early

  @Eu.TDS.7215 @OP-23
  Scenario Outline: The TDP delay
    Given the TDP delay is <ms> ms
    When a wheel passes the TDP
    Then the TDP reports passed
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | ms    |
      | 0     |
      | 10000 |

  @Eu.TDS.7216 @OP-23
  Scenario Outline: The undefined pattern delay
    Given the undefined pattern delay is <ms> ms
    When the TDP detects an undefined pattern
    And the undefined pattern delay runs out
    Then the TDP reports disturbed

    Examples:
      | ms    |
      | 0     |
      | 10000 |
