Feature: 2.1.4 Critical failure
  A critical failure makes a section technically disturbed, whatever state it is in.

  @SD-2.1.4.1
  Scenario Outline: A critical failure is reported
    Given the section is <state>
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure

    Examples:
      | state                |
      | vacant               |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.4.1
  Scenario Outline: A critical failure stops a timer
    Given the section is <state> with the <timer> running
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the <timer> would have run out
    Then nothing is reported

    Examples:
      | state     | timer              |
      | occupied  | notification delay |
      | disturbed | inhibition time    |

  @SD-2.1.4.1 @OP-15
  Scenario Outline: A critical failure ends a sweep without a message that it failed
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When the interlocking commands Cancel
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |
