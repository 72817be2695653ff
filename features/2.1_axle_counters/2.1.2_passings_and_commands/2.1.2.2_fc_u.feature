Feature: 2.1.2.2 FC-U command
  The unconditional forced clear, from the interlocking, the maintainer or the internal source.
  The filling level that a forced clear sets to zero shows only through UFL; that is left to OP-06.

  @SD-2.1.2.2.1 @OP-22 @Eu.TDS.4880
  Scenario Outline: FC-U clears the section
    Given the section is <state>
    When any source commands FC-U
    Then the section reports vacant, caused by that source

    Examples:
      | state                |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.2.2.1 @OP-08 @OP-16
  Scenario Outline: FC-U cancels a sweep and clears the section
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When any source commands FC-U
    Then the section reports vacant, caused by that source
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.2.2.2
  Scenario: FC-U is rejected for a vacant section
    Given the section is vacant
    When any source commands FC-U
    Then the command is rejected: operational

  @SD-2.1.2.2.2
  Scenario Outline: FC-U is rejected while a timer runs, and the timer goes on
    Given the section is <state> with the <timer> running
    When any source commands FC-U
    Then the command is rejected: operational
    When the <timer> runs out
    Then <afterwards>

    Examples:
      | state     | timer              | afterwards                                                |
      | occupied  | inhibition time    | nothing is reported                                       |
      | occupied  | notification delay | the section reports vacant, caused by a wheel             |
      | disturbed | inhibition time    | the section reports disturbed and able, caused by a wheel |

  @SD-2.1.2.2.2
  Scenario Outline: FC-U is rejected during a sweep while the inhibition time runs
    Given the section is occupied and unable
    And <sweep> has brought it to <state> with the inhibition time running
    When any source commands FC-U
    Then the command is rejected: operational

    Examples:
      | sweep  | state                       |
      | FC-P   | sweeping train detected     |
      | FC-P-A | sweeping train detected     |
      | FC-P-A | waiting for acknowledgement |

  @SD-2.1.2.2.3
  Scenario: FC-U is rejected during a critical failure
    Given the section is technically disturbed
    When any source commands FC-U
    Then the command is rejected: technical
