Feature: 2.4 Irregularities
  Fallback, a lost connection, a reset, a revoked failure and a lost supply. No telegram carries the
  essential state, so one scenario asks the bench for it and others show what the interlocking sees.

  @SD-2.4.1
  Scenario: The TDS enters fallback mode
    When the TDS is driven into fallback mode
    Then the TDS is in fallback mode
    When 10 seconds go by
    Then the TDS is in fallback mode

  @SD-2.4.1
  Scenario: In fallback mode the TDS reports nothing and accepts no connection
    Given the section is vacant
    When the TDS is driven into fallback mode
    And a wheel enters
    And 10 seconds go by
    Then nothing is reported
    And the TDS accepts no PDI connection

  @SD-2.4.2
  Scenario Outline: Without a PDI connection the TDS is initialising
    Given the TDS is operational
    When <interruption>
    Then the TDS is initialising
    When the interlocking connects
    Then the TDS is operational

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @SD-2.4.2 @OP-27
  Scenario Outline: A section goes on counting without a PDI connection
    Given the section is vacant
    When <interruption>
    And 3 wheels enter
    And a wheel leaves
    And the inhibition time runs out
    And the interlocking connects
    Then the section reports occupied and able, caused by a wheel
    When a wheel leaves
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @SD-2.4.2 @OP-27
  Scenario Outline: A timer that runs when the connection ends goes on
    Given the section is <state> with the <timer> running
    When <interruption> during the <timer>
    And the <timer> runs out
    And the interlocking connects
    Then the section reports <status>, caused by a wheel

    Examples:
      | state     | timer              | interruption                               | status             |
      | occupied  | notification delay | the interlocking closes the PDI connection | vacant             |
      | occupied  | notification delay | the safe connection is dropped             | vacant             |
      | disturbed | inhibition time    | the interlocking closes the PDI connection | disturbed and able |
      | disturbed | inhibition time    | the safe connection is dropped             | disturbed and able |

  @SD-2.4.2 @OP-27 @OP-20 @Eu.TDS.s3.2.1-TDS6
  Scenario Outline: The maintainer's commands work without a PDI connection
    Given the section is <state>
    When <interruption>
    And the maintainer commands <command>
    And the interlocking connects
    Then the section reports <status>, caused by the maintainer

    Examples:
      | state               | command | interruption                               | status            |
      | occupied and able   | FC-C    | the interlocking closes the PDI connection | vacant            |
      | occupied and able   | FC-C    | the safe connection is dropped             | vacant            |
      | occupied and unable | FC-U    | the safe connection is dropped             | vacant            |
      | occupied and unable | DRFC    | the interlocking closes the PDI connection | occupied and able |

  @SD-2.4.2 @OP-27 @Eu.TDS.s3.2.1-TDS6
  Scenario Outline: The maintainer is answered without a PDI connection
    Given the section is vacant
    When <interruption>
    And the maintainer commands <command>
    Then the command is rejected: operational

    Examples:
      | interruption                               | command |
      | the interlocking closes the PDI connection | FC-U    |
      | the safe connection is dropped             | FC-C    |

  @SD-2.4.2 @OP-27
  Scenario Outline: A sweep times out without a PDI connection, and is not replayed
    Given the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    When <interruption> during the maximum sweeping time
    And the maximum sweeping time runs out
    And the interlocking connects
    Then the section reports occupied and unable, caused by an internal trigger

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @SD-2.4.2 @OP-27
  Scenario Outline: A track circuit is observed without a PDI connection
    Given the track circuit is vacant
    When <interruption>
    And a wheel enters the track circuit
    And the interlocking connects
    Then the track circuit reports occupied

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @SD-2.4.2 @OP-27
  Scenario Outline: A TDP is observed without a PDI connection
    Given the TDP is not passed
    When <interruption>
    And the TDP detects an undefined pattern
    And the undefined pattern delay runs out
    And the interlocking connects
    Then the TDP reports disturbed

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the safe connection is dropped             |

  @SD-2.4.3
  Scenario Outline: A reset makes the TDS boot
    Given <situation>
    When the TDS is reset
    Then the TDS is booting
    When the interlocking connects
    Then the TDS is operational

    Examples:
      | situation                                  |
      | the TDS is operational                     |
      | the interlocking closes the PDI connection |
      | the TDS is driven into fallback mode       |

  @SD-2.4.3
  Scenario Outline: After a reset a section starts afresh
    Given the section is vacant
    And <situation>
    When the TDS is reset
    And the interlocking connects
    Then the section reports its initial state

    Examples:
      | situation                                  |
      | the interlocking closes the PDI connection |
      | the TDS is driven into fallback mode       |

  @SD-2.4.4 @OP-20 @Eu.TDS.4881
  Scenario: A critical failure is revoked in variant A
    Given the section is of variant A
    And the section is technically disturbed
    When the critical failure is revoked
    Then the section reports disturbed and able, caused by the initial state

  @SD-2.4.5 @OP-20 @Eu.TDS.4881
  Scenario: A critical failure is revoked in variant B
    Given the section is of variant B
    And the section is technically disturbed
    When the critical failure is revoked
    Then the section reports disturbed and unable, caused by the initial state

  @SD-2.4.6 @Eu.TDS.s3.2.1-TDS5
  Scenario: The supply voltage leaves its range
    When the supply voltage leaves its range
    Then the TDS is without operating voltage

  @SD-2.4.6 @Eu.TDS.s3.2.1-TDS5
  Scenario: Without its supply the TDS is gone, and comes back disturbed
    Given the section is vacant
    When the supply voltage leaves its range
    Then the TDS accepts no PDI connection
    When the supply voltage returns
    And the interlocking connects
    Then the section reports its initial state
