Feature: 2.1.2.3 FC-C command
  The conditional forced clear works only on a section that is able to be forced to clear.

  @SD-2.1.2.3.1 @OP-22 @Eu.TDS.4880
  Scenario Outline: FC-C clears the section
    Given the section is <state>
    When any source commands FC-C
    Then the section reports vacant, caused by that source

    Examples:
      | state              |
      | occupied and able  |
      | disturbed and able |

  @SD-2.1.2.3.2
  Scenario Outline: FC-C is rejected in a state that does not allow it
    Given the section is <state>
    When any source commands FC-C
    Then the command is rejected: operational

    Examples:
      | state                |
      | vacant               |
      | occupied and unable  |
      | disturbed and unable |

  @SD-2.1.2.3.2
  Scenario Outline: FC-C is rejected while a timer runs, and the timer goes on
    Given the section is <state> with the <timer> running
    When any source commands FC-C
    Then the command is rejected: operational
    When the <timer> runs out
    Then <afterwards>

    Examples:
      | state     | timer              | afterwards                                                |
      | occupied  | inhibition time    | nothing is reported                                       |
      | occupied  | notification delay | the section reports vacant, caused by a wheel             |
      | disturbed | inhibition time    | the section reports disturbed and able, caused by a wheel |

  @SD-2.1.2.3.2
  Scenario Outline: FC-C is rejected during a sweep
    Given the section is occupied and able
    And <sweep> has brought it to <state>
    When any source commands FC-C
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.2.3.3
  Scenario: FC-C is rejected during a critical failure
    Given the section is technically disturbed
    When any source commands FC-C
    Then the command is rejected: technical
