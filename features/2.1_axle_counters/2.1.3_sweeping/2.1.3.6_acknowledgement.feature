Feature: 2.1.3.6 FC acknowledgement
  An acknowledgement that no sweep is waiting for.

  @SD-2.1.3.6.1
  Scenario Outline: The acknowledgement is rejected in a state that does not allow it
    Given the section is <state>
    When the interlocking gives the acknowledgement
    Then the command is rejected: operational

    Examples:
      | state                |
      | vacant               |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.6.1
  Scenario Outline: The acknowledgement is rejected during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When the interlocking gives the acknowledgement
    Then the command is rejected: operational

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |

  @SD-2.1.3.6.2
  Scenario: The acknowledgement is rejected during a critical failure
    Given the section is technically disturbed
    When the interlocking gives the acknowledgement
    Then the command is rejected: technical
