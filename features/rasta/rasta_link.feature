Feature: The RaSTA link
  What a user of the TDS relies on when the network misbehaves. These scenarios follow a summary of
  DIN VDE V 0831-200, not its text, and say nothing about Eu.Doc.43. The suite stages each fault at its own end.
  A telegram that takes effect twice shows as an answer that no step expects.

  Scenario Outline: A telegram is answered once
    Given the interlocking closes the PDI connection
    When the interlocking sends a version check while <fault>
    Then the TDS answers that the versions match
    And this counts for the link alone

    @RaSTA-channel
    Examples:
      | fault            |
      | channel 1 is cut |
      | channel 2 is cut |

    @RaSTA-loss
    Examples:
      | fault                           |
      | its PDU is lost                 |
      | the PDU with the answer is lost |

    @RaSTA-repetition
    Examples:
      | fault               |
      | its PDU is repeated |

    @RaSTA-order
    Examples:
      | fault                |
      | its PDU is overtaken |

  @RaSTA-corruption
  Scenario: A corrupted telegram is not answered
    Given the interlocking closes the PDI connection
    When the interlocking sends a version check while its PDU is corrupted
    Then nothing is reported
    When the interlocking sends a version check
    Then the TDS answers that the versions match
    And this counts for the link alone

  @RaSTA-corruption
  Scenario: A corrupted command does not clear a section
    Given the section is occupied and able
    When the interlocking commands FC-U while its PDU is corrupted
    Then nothing is reported
    When the interlocking commands FC-U
    Then the section reports vacant, caused by the interlocking
    And this counts for the link alone

  @RaSTA-loss
  Scenario: The occupancy of a section is not lost
    Given the section is vacant
    When a wheel enters while the PDU with the answer is lost
    Then the section reports occupied and unable, caused by a wheel
    And this counts for the link alone

  @RaSTA-loss
  Scenario: The occupancy of a track circuit is not lost
    Given the track circuit is vacant
    When a wheel enters the track circuit while the PDU with the answer is lost
    Then the track circuit reports occupied
    And this counts for the link alone

  @RaSTA-timeout
  Scenario: A silent interlocking is given up
    When the interlocking falls silent, and the TDS gives up the connection after Tmax
    Then this counts for the link alone

  @RaSTA-reconnection
  Scenario: A new connection can follow a timeout
    Given the interlocking falls silent, and the TDS gives up the connection after Tmax
    When the interlocking connects
    Then this counts for the link alone

  @RaSTA-reconnection
  Scenario: A section that was occupied meanwhile is reported after a timeout
    Given the section is vacant
    And the interlocking falls silent, and the TDS gives up the connection after Tmax
    When a wheel enters
    And the interlocking connects
    Then the section reports occupied and unable, caused by a wheel
    And this counts for the link alone
