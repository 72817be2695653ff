Feature: Commands that are not configured
  A command that a section or a source is not configured for has no effect, in a state that would allow it.

  @OP-18 @Eu.TDS.4880 @Eu.TDS.1990
  Scenario Outline: A forced clear that is not configured
    Given the section is occupied and able
    When any source commands <command>, which is not configured
    Then the command is ignored or rejected

    Examples:
      | command |
      | FC-U    |
      | FC-C    |

  @OP-18 @Eu.TDS.4880
  Scenario Outline: A sweep that is not configured
    Given the section is occupied and able
    When the interlocking commands <command>, which is not configured
    Then the command is ignored or rejected

    Examples:
      | command |
      | FC-P    |
      | FC-P-A  |
      | Cancel  |

  @OP-18 @Eu.TDS.4880
  Scenario Outline: A confirmation that is not configured
    Given the section is occupied and able
    When <source> gives <command>, which is not configured
    Then the command is ignored or rejected

    Examples:
      | source           | command                 |
      | the interlocking | the acknowledgement     |
      | the maintainer   | the visual confirmation |

  @OP-18 @Eu.TDS.7037
  Scenario: DRFC that is not configured
    Given the section is occupied and unable
    When any source commands DRFC, which is not configured
    Then the command is ignored or rejected

  @OP-18 @Eu.TDS.7039
  Scenario: UFL that is not configured
    Given the section is occupied and unable
    When the interlocking commands UFL, which is not configured
    Then the command is ignored or rejected

  @OP-18 @Eu.TDS.5417
  Scenario Outline: A track circuit takes no command
    Given the track circuit is occupied
    When the interlocking sends <command> to the track circuit
    Then the command is ignored or rejected

    Examples:
      | command |
      | FC-U    |
      | FC-C    |
      | DRFC    |
      | UFL     |
      | FC-P    |
      | FC-P-A  |
      | Cancel  |

  @OP-18 @Eu.TDS.4880
  Scenario: An FC-U that is not configured does not end a sweep
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When any source commands FC-U, which is not configured
    Then the command is ignored or rejected
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
