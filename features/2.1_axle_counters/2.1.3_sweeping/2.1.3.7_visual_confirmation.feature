Feature: 2.1.3.7 Visual sweeping confirmation
  The maintainer confirms by sight that the section is free, in place of a sweeping train.

  @SD-2.1.3.7.1 @OP-08
  Scenario Outline: The visual confirmation clears the section after FC-P
    Given the section is <state>
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports vacant, caused by the maintainer

    Examples:
      | state                |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.7.2 @OP-08
  Scenario Outline: The visual confirmation and the acknowledgement clear the section after FC-P-A
    Given the section is <state>
    When the interlocking commands FC-P-A
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports waiting for acknowledgement, caused by the maintainer
    When the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking

    Examples:
      | state                |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.7.3
  Scenario Outline: The visual confirmation is rejected in a state that does not allow it
    Given the section is <state>
    When the maintainer gives the visual confirmation
    Then the command is rejected: operational

    Examples:
      | state                |
      | vacant               |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.3.7.3
  Scenario Outline: The visual confirmation is rejected during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When the maintainer gives the visual confirmation
    Then the command is rejected: operational

    Examples:
      | sweep  | state                       |
      | FC-P   | sweeping train detected     |
      | FC-P-A | sweeping train detected     |
      | FC-P-A | waiting for acknowledgement |

  @SD-2.1.3.7.4
  Scenario: The visual confirmation is rejected during a critical failure
    Given the section is technically disturbed
    When the maintainer gives the visual confirmation
    Then the command is rejected: technical
