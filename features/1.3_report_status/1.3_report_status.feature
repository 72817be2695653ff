Feature: 1.3 Report status
  While the PDI connection is being established, the TDS reports every section and TDP.

  @SD-1.3.1 @OP-25 @Eu.TDS.5417
  Scenario: Every element is reported
    Given no connection has been made
    When the interlocking connects
    Then the PDI connection is established

  @SD-1.3.1 @OP-25 @Eu.TDS.4881
  Scenario: After a restart every section is reported by its variant
    When the TDS is reset
    And the interlocking connects
    Then every section has been reported in its initial state

  @SD-1.3.1 @OP-20 @OP-28 @Eu.TDS.4881
  Scenario Outline: After a restart a section is disturbed
    Given the section is of variant <variant>
    And the section is <state>
    When the TDS is reset
    And the interlocking connects
    Then the section reports <status>, caused by the initial state

    Examples:
      | variant | state             | status               |
      | A       | vacant            | disturbed and able   |
      | A       | occupied and able | disturbed and able   |
      | B       | vacant            | disturbed and unable |
      | B       | occupied and able | disturbed and unable |

  @SD-1.3.1 @OP-20 @OP-28
  Scenario: A section's critical failure outlasts a restart
    Given the section is technically disturbed
    When the TDS is reset
    And the interlocking connects
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state

  @SD-1.3.1 @OP-20
  Scenario Outline: A new connection gets a section's current status
    Given the section is <state>
    And the interlocking closes the PDI connection
    When the interlocking connects
    Then the section reports <state>, caused by <cause>

    Examples:
      | state                 | cause               |
      | occupied and unable   | a wheel             |
      | occupied and able     | a wheel             |
      | disturbed and able    | a wheel             |
      | disturbed and unable  | a wheel             |
      | technically disturbed | a technical failure |

  @SD-1.3.1 @OP-20
  Scenario: A new connection gets a vacant section as vacant
    Given the section is occupied by one axle
    And a wheel leaves
    And the notification delay runs out
    And the section reports vacant, caused by a wheel
    And the safe connection is dropped
    When the interlocking connects
    Then the section reports vacant, caused by a wheel

  @SD-1.3.1 @OP-20
  Scenario Outline: A new connection gets the state of a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    And the interlocking closes the PDI connection
    When the interlocking connects
    Then the section reports <state>, caused by <cause>

    Examples:
      | sweep  | state                        | cause               |
      | FC-P   | waiting for a sweeping train | the interlocking    |
      | FC-P   | sweeping train detected      | a wheel             |
      | FC-P-A | waiting for acknowledgement  | an internal trigger |

  @SD-1.3.1 @OP-26
  Scenario: A change during the report is not lost
    Given the section is occupied and able
    And the interlocking closes the PDI connection
    When the interlocking connects, and a wheel enters as soon as the section is reported
    Then the section reports occupied and able, caused by a wheel
    And the section reports occupied and unable, caused by a wheel

  @SD-1.3.1
  Scenario Outline: A track circuit is reported as it is
    Given the track circuit is <state>
    And <interruption>
    When the interlocking connects
    Then the track circuit reports <state>

    Examples:
      | state                   | interruption                               |
      | vacant                  | the interlocking closes the PDI connection |
      | occupied                | the interlocking closes the PDI connection |
      | vacant with power NOK   | the interlocking closes the PDI connection |
      | occupied with power NOK | the interlocking closes the PDI connection |
      | vacant                  | the TDS is reset                           |
      | occupied                | the TDS is reset                           |
      | vacant with power NOK   | the TDS is reset                           |
      | occupied with power NOK | the TDS is reset                           |

  @SD-1.3.1 @OP-29
  Scenario Outline: A failed track circuit is reported as disturbed
    Given the track circuit is <state>
    And the track circuit has failed
    And <interruption>
    When the interlocking connects
    Then the track circuit reports disturbed

    Examples:
      | state                   | interruption                               |
      | vacant                  | the interlocking closes the PDI connection |
      | vacant                  | the TDS is reset                           |
      | occupied with power NOK | the TDS is reset                           |

  @SD-1.3.1
  Scenario Outline: A TDP is reported as it is
    Given the TDP is <state>
    And <interruption>
    When the interlocking connects
    Then the TDP reports <status>

    Examples:
      | state                   | interruption                               | status     |
      | not passed              | the interlocking closes the PDI connection | not passed |
      | operationally disturbed | the interlocking closes the PDI connection | disturbed  |
      | technically disturbed   | the interlocking closes the PDI connection | disturbed  |
      | operationally disturbed | the TDS is reset                           | not passed |
      | technically disturbed   | the TDS is reset                           | disturbed  |

  @SD-1.3.1
  Scenario: A TDP that is passed is reported as passed
    Given the TDP delay is at least 2000 ms
    And the interlocking closes the PDI connection
    When a wheel passes the TDP
    And the interlocking connects during the TDP delay
    Then the TDP reports passed
    When the TDP delay runs out
    Then the TDP reports not passed
