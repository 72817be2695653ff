Feature: 2.1.2.4 DRFC command
  DRFC lifts the restriction that the last wheel must have left before FC-C may clear a section.

  @SD-2.1.2.4.1 @Eu.TDS.7037
  Scenario: DRFC makes an occupied section able to be forced to clear
    Given the section is occupied and unable
    When any source commands DRFC
    Then the section reports occupied and able, caused by that source

  @SD-2.1.2.4.2 @Eu.TDS.7037
  Scenario: DRFC makes a disturbed section able to be forced to clear
    Given the section is of variant B
    And the section is disturbed and unable
    When any source commands DRFC
    Then the section reports disturbed and able, caused by that source

  @SD-2.1.2.4.3
  Scenario Outline: DRFC is rejected in a state that does not allow it
    Given the section is <state>
    When any source commands DRFC
    Then the command is rejected: operational

    Examples:
      | state              |
      | vacant             |
      | occupied and able  |
      | disturbed and able |

  @SD-2.1.2.4.3
  Scenario Outline: DRFC is rejected while a timer runs, and the timer goes on
    Given the section is <state> with the <timer> running
    When any source commands DRFC
    Then the command is rejected: operational
    When the <timer> runs out
    Then <afterwards>

    Examples:
      | state     | timer              | afterwards                                                |
      | occupied  | inhibition time    | nothing is reported                                       |
      | occupied  | notification delay | the section reports vacant, caused by a wheel             |
      | disturbed | inhibition time    | the section reports disturbed and able, caused by a wheel |

  @SD-2.1.2.4.3 @OP-04
  Scenario Outline: DRFC is rejected during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When any source commands DRFC
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.2.4.4
  Scenario: DRFC is rejected during a critical failure
    Given the section is technically disturbed
    When any source commands DRFC
    Then the command is rejected: technical
