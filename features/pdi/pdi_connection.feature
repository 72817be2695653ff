Feature: The PDI connection
  The generic procedure of Eu.Doc.119 v1.0 with the telegrams of Eu.Doc.93 v3.3. No source says which fault is
  which kind of error, so Msg_Reset_PDI may give any reason.

  @PDI-version @SCI-format
  Scenario: The version check is answered
    Given the interlocking closes the PDI connection
    When the interlocking sends a version check
    Then the TDS answers that the versions match

  @PDI-version
  Scenario: Another version is refused, and the right one can follow
    Given the interlocking closes the PDI connection
    When the interlocking sends a version check for another version
    Then the TDS answers that the versions differ
    When the interlocking closes the PDI connection: other version required
    And the interlocking connects
    Then the PDI connection is established

  @PDI-version @PDI-errors
  Scenario: No status is reported after the versions have differed
    Given the interlocking closes the PDI connection
    And the interlocking sends a version check for another version
    And the TDS answers that the versions differ
    When the interlocking sends an initialisation request
    Then the TDS resets the PDI connection

  @PDI-close
  Scenario Outline: A close is not answered, and a new connection can follow at once
    When the interlocking closes the PDI connection: <reason>
    Then nothing is reported
    When the interlocking connects
    Then the PDI connection is established

    Examples:
      | reason                 |
      | protocol error         |
      | formal error           |
      | content error          |
      | normal close           |
      | other version required |
      | timeout                |

  @PDI-close
  Scenario Outline: A connection that is half established can be closed
    Given the interlocking closes the PDI connection
    And the interlocking sends a version check
    And the TDS answers that the versions match
    When <interruption>
    And the interlocking connects
    Then the PDI connection is established

    Examples:
      | interruption                                        |
      | the interlocking closes the PDI connection: timeout |
      | the safe connection is dropped                      |

  @PDI-maintenance
  Scenario: The TDS comes back when no maintenance follows a release
    When the interlocking releases the PDI connection for maintenance
    Then the TDS is available again after its no-maintenance time
    When the interlocking connects
    Then the PDI connection is established

  @PDI-maintenance
  Scenario: The TDS comes back after a second release as well
    When the interlocking releases the PDI connection for maintenance
    Then the TDS is available again after its no-maintenance time
    When the interlocking connects
    And the interlocking releases the PDI connection for maintenance
    Then the TDS is available again after its no-maintenance time

  @PDI-maintenance
  Scenario Outline: A release is taken straight after the version check
    Given the interlocking closes the PDI connection
    And the interlocking sends <check>
    And the TDS answers that the versions <result>
    When the interlocking releases the PDI connection for maintenance
    Then the TDS is available again after its no-maintenance time

    Examples:
      | check                               | result |
      | a version check                     | match  |
      | a version check for another version | differ |

  @PDI-maintenance @OP-27
  Scenario: A track circuit is observed in silence during a release
    Given the track circuit is vacant
    When the interlocking releases the PDI connection for maintenance
    And a wheel enters the track circuit
    Then the TDS is available again after its no-maintenance time
    When the interlocking connects
    Then the track circuit reports occupied

  @PDI-errors
  Scenario Outline: A faulty telegram resets the connection, and a new one can follow
    When the interlocking sends <telegram>
    Then the TDS resets the PDI connection
    When the interlocking connects
    Then the PDI connection is established

    Examples:
      | telegram                              |
      | a version check                       |
      | an initialisation request             |
      | a telegram that is one byte too long  |
      | a telegram that is one byte too short |
      | a telegram of another protocol type   |
      | a telegram of an unknown message type |
      | a close with an undefined reason      |

  @PDI-errors
  Scenario Outline: A spoilt command is not carried out
    Given the section is occupied and able
    When the interlocking sends a Cd_FC <fault>
    Then the TDS resets the PDI connection
    When the interlocking connects
    Then the section reports occupied and able, caused by a wheel

    Examples:
      | fault                      |
      | with an undefined mode     |
      | that is one byte too long  |
      | that is one byte too short |

  @PDI-errors @OP-18
  Scenario: A command to an unknown name is not carried out
    Given the section is occupied and able
    When the interlocking sends a Cd_FC to an unknown name
    Then by one reading of OP-18: the TDS resets the PDI connection
    When the safe connection is dropped
    And the interlocking connects
    Then the section reports occupied and able, caused by a wheel
