Feature: 2.1.2.5 Update Filling Level command
  The interlocking asks how many axles the section has counted.

  @SD-2.1.2.5.1 @OP-20 @OP-22 @Eu.TDS.7039
  Scenario Outline: UFL is answered with the status and the filling level
    Given the section is <state>
    When the interlocking commands UFL
    Then the section reports <state> with its filling level, caused by the interlocking

    Examples:
      | state                |
      | occupied and able    |
      | occupied and unable  |
      | disturbed and able   |
      | disturbed and unable |

  @SD-2.1.2.5.1 @OP-20 @OP-22
  Scenario Outline: UFL is answered during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When the interlocking commands UFL
    Then the section reports <state> with its filling level, caused by the interlocking

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | waiting for a sweeping train |
      | FC-P   | sweeping train detected      |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  @SD-2.1.2.5.2
  Scenario: UFL is rejected for a vacant section
    Given the section is vacant
    When the interlocking commands UFL
    Then the command is rejected: operational

  @SD-2.1.2.5.2
  Scenario Outline: UFL is rejected while a timer runs, and the timer goes on
    Given the section is <state> with the <timer> running
    When the interlocking commands UFL
    Then the command is rejected: operational
    When the <timer> runs out
    Then <afterwards>

    Examples:
      | state     | timer              | afterwards                                                |
      | occupied  | inhibition time    | nothing is reported                                       |
      | occupied  | notification delay | the section reports vacant, caused by a wheel             |
      | disturbed | inhibition time    | the section reports disturbed and able, caused by a wheel |

  @SD-2.1.2.5.2
  Scenario Outline: UFL is rejected during a sweep while the inhibition time runs
    Given the section is occupied and unable
    And <sweep> has brought it to <state> with the inhibition time running
    When the interlocking commands UFL
    Then the command is rejected: operational

    Examples:
      | sweep  | state                       |
      | FC-P   | sweeping train detected     |
      | FC-P-A | sweeping train detected     |
      | FC-P-A | waiting for acknowledgement |

  @SD-2.1.2.5.3
  Scenario: UFL is rejected during a critical failure
    Given the section is technically disturbed
    When the interlocking commands UFL
    Then the command is rejected: technical
