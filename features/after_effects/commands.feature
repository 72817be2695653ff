Feature: One command after another
  A command is judged by the state that it finds. What came before it, from whom and with what answer,
  leaves nothing else behind.

  Scenario Outline: DRFC can be given again after another wheel
    Given the section is <unable>
    When the interlocking commands DRFC
    Then the section reports <able>, caused by the interlocking
    When a wheel enters
    Then the section reports <unable>, caused by a wheel
    When the inhibition time runs out
    And the interlocking commands DRFC
    Then the section reports <able>, caused by the interlocking

    Examples:
      | unable               | able               |
      | occupied and unable  | occupied and able  |
      | disturbed and unable | disturbed and able |

  Scenario Outline: UFL does not withdraw a DRFC
    Given the section is <unable>
    When any source commands DRFC
    Then the section reports <able>, caused by that source
    When the interlocking commands UFL
    Then the section reports <able> with its filling level, caused by the interlocking
    When the interlocking commands FC-C
    Then the section reports vacant, caused by the interlocking

    Examples:
      | unable               | able               |
      | occupied and unable  | occupied and able  |
      | disturbed and unable | disturbed and able |

  Scenario: A rejected command does not withdraw a DRFC
    Given the section is occupied and unable
    When the interlocking commands DRFC
    Then the section reports occupied and able, caused by the interlocking
    When the interlocking commands DRFC
    Then the command is rejected: operational
    When the interlocking commands FC-C
    Then the section reports vacant, caused by the interlocking

  Scenario Outline: The interlocking gets its rejection after another source has cleared the section
    Given the section is occupied and able
    And <source> commands <clearing>
    And the section reports vacant, caused by that source
    When the interlocking commands <command>
    Then the command is rejected: operational

    Examples:
      | source              | clearing | command             |
      | the maintainer      | FC-C     | FC-C                |
      | the maintainer      | FC-U     | FC-U                |
      | the maintainer      | FC-U     | DRFC                |
      | the maintainer      | FC-U     | UFL                 |
      | the maintainer      | FC-U     | FC-P                |
      | the maintainer      | FC-U     | Cancel              |
      | the maintainer      | FC-U     | the acknowledgement |
      | the internal source | FC-U     | UFL                 |

  Scenario: An acknowledgement that comes too early is not kept for later
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for a sweeping train
    When the interlocking gives the acknowledgement
    Then the command is rejected: operational
    When the maintainer gives the visual confirmation
    Then the section reports waiting for acknowledgement, caused by the maintainer

  Scenario: A visual confirmation that comes too early is not kept for later
    Given the section is occupied and unable
    And the maintainer gives the visual confirmation
    And the command is rejected: operational
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel

  @OP-16
  Scenario Outline: A command during a sweep does not restart the maximum sweeping time
    Given the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    And the minimum sweeping time runs out
    When the interlocking commands <command>
    Then <answer>
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And FC-P is reported failed: timeout

    Examples:
      | command | answer                                                                                         |
      | UFL     | the section reports sweeping train detected with its filling level, caused by the interlocking |
      | FC-P    | the command is rejected: operational                                                           |

  Scenario Outline: A command that is rejected during a failure is not kept for the repair
    Given the section is technically disturbed
    When the interlocking commands <command>
    Then the command is rejected: technical
    When the critical failure is revoked
    Then the section reports its initial state

    Examples:
      | command |
      | FC-U    |
      | FC-C    |
      | DRFC    |
      | FC-P    |
