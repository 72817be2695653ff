Feature: Failures and restarts, beyond the diagrams
  Every machine of an element has to follow a critical failure, a restart and fallback mode, not only the
  one that gives the status.

  @Eu.TDS.6169
  Scenario: A critical failure takes away the ability to be forced to clear
    Given the section is occupied and able
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When any source commands FC-C
    Then the command is rejected: technical

  @Eu.TDS.6169 @OP-28
  Scenario Outline: FC-C is rejected by a section that has restarted with its failure
    Given the section is technically disturbed
    When <interruption>
    And the TDS is reset
    And the interlocking connects
    Then the section reports technically disturbed, caused by a technical failure
    When the interlocking commands FC-C
    Then the command is rejected: technical

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the TDS is driven into fallback mode       |

  @Eu.TDS.6058 @OP-28
  Scenario Outline: A section that has restarted with its failure takes no notice of a wheel
    Given the section is technically disturbed
    When <interruption>
    And the TDS is reset
    And the interlocking connects
    Then the section reports technically disturbed, caused by a technical failure
    When a wheel enters
    And the critical failure is revoked
    Then the section reports its initial state
    When the interlocking commands FC-U
    Then the section reports vacant, caused by the interlocking

    Examples:
      | interruption                               |
      | the interlocking closes the PDI connection |
      | the TDS is driven into fallback mode       |

  @Eu.TDS.6058 @Eu.TDS.6169 @OP-28
  Scenario Outline: A section that failed while the supply was off works again once that is revoked
    Given the section is of variant <variant>
    When the supply voltage leaves its range
    And a critical failure occurs
    And the supply voltage returns
    And the interlocking connects
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When a wheel leaves
    Then <reaction>
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | variant | reaction                                                    |
      | A       | the section reports disturbed and unable, caused by a wheel |
      | B       | nothing is reported                                         |

  @Eu.TDS.6058
  Scenario: A restart stops the inhibition time
    Given the section is occupied with the inhibition time running
    When the TDS is reset during the inhibition time
    And the interlocking connects
    Then the section reports its initial state
    When the interlocking commands FC-U
    Then the section reports vacant, caused by the interlocking

  @Eu.TDS.6058 @Eu.TDS.6169
  Scenario Outline: A section works again after fallback mode
    Given the section is of variant <variant>
    When the TDS is driven into fallback mode
    And the TDS is reset
    And the interlocking connects
    Then the section reports its initial state
    When a wheel leaves
    Then <reaction>
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | variant | reaction                                                    |
      | A       | the section reports disturbed and unable, caused by a wheel |
      | B       | nothing is reported                                         |

  @Eu.TDS.6371
  Scenario: A track circuit works again after fallback mode
    Given the track circuit is occupied
    When the TDS is driven into fallback mode
    And the last wheel leaves the track circuit
    And the TDS is reset
    And the interlocking connects
    Then the track circuit reports vacant

  @Eu.TDS.6271
  Scenario: A TDP works again after fallback mode
    Given the TDP is operationally disturbed
    When the TDS is driven into fallback mode
    And the TDS is reset
    And the interlocking connects
    Then the TDP reports not passed
    When a wheel passes the TDP
    Then the TDP reports passed

  @Eu.TDS.6371 @OP-28
  Scenario: A track circuit that has restarted with its failure works again once that is revoked
    Given the track circuit is vacant
    And the track circuit has failed
    When the TDS is reset
    And the interlocking connects
    Then the track circuit reports disturbed
    When the critical failure is revoked
    Then the track circuit reports vacant

  @Eu.TDS.6271 @OP-28
  Scenario: A TDP that has restarted with its failure works again once that is revoked
    Given the TDP is technically disturbed
    When the TDS is reset
    And the interlocking connects
    Then the TDP reports disturbed
    When the critical failure is revoked
    Then the TDP reports not passed

  @PDI-errors
  Scenario: A TDS that has reset the PDI connection is no longer operational
    When the interlocking sends a telegram of an unknown message type
    Then the TDS resets the PDI connection
    And the TDS is initialising

  @PDI-maintenance
  Scenario: A new safe connection during a release leads to a PDI connection
    When the interlocking releases the PDI connection for maintenance
    And the safe connection is dropped
    And the interlocking connects

  @PDI-close
  Scenario: A TDS that restarts without a safe connection accepts one afterwards
    When the safe connection is dropped
    And the TDS is reset
    And the interlocking connects
