Feature: 2.1.3.2 FC-P-A command
  The section is cleared by a sweeping train, and the interlocking acknowledges it.

  @SD-2.1.3.2.1 @OP-09 @OP-13 @Eu.TDS.4880
  Scenario Outline: A sweeping train clears the section after FC-P-A
    Given the section is <state>
    When the interlocking commands FC-P-A
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a train enters that will complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    Then the section reports waiting for acknowledgement, caused by an internal trigger
    When the maximum sweeping time would have run out
    Then nothing is reported
    When the inhibition time runs out
    And the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking

    Examples:
      | state                |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.2.1 @OP-09
  Scenario: A sweep may succeed just before the maximum sweeping time
    Given the section is disturbed and able
    When the interlocking commands FC-P-A
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a train enters that will complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves late in the maximum sweeping time
    Then the section reports waiting for acknowledgement, caused by an internal trigger

  @SD-2.1.3.2.2
  Scenario: FC-P-A is rejected for a vacant section
    Given the section is vacant
    When the interlocking commands FC-P-A
    Then the command is rejected: operational

  @SD-2.1.3.2.2
  Scenario Outline: FC-P-A is rejected while a timer runs, and the timer goes on
    Given the section is <state> with the <timer> running
    When the interlocking commands FC-P-A
    Then the command is rejected: operational
    When the <timer> runs out
    Then <afterwards>

    Examples:
      | state     | timer              | afterwards                                                |
      | occupied  | inhibition time    | nothing is reported                                       |
      | occupied  | notification delay | the section reports vacant, caused by a wheel             |
      | disturbed | inhibition time    | the section reports disturbed and able, caused by a wheel |

  @SD-2.1.3.2.2
  Scenario Outline: FC-P-A is rejected during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When the interlocking commands FC-P-A
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.3.2.3 @OP-35
  Scenario: FC-P-A is rejected during a critical failure
    Given the section is technically disturbed
    When the interlocking commands FC-P-A
    Then the command is rejected: technical
