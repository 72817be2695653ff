Feature: Sweeps that the diagrams do not draw
  The diagrams reach each state of a sweep in one way. These scenarios take the others, and show that what
  is rejected or ignored leaves the sweep as it was.

  @OP-16
  Scenario Outline: A sweep that has not succeeded takes no command that would clear it
    Given the section is occupied and unable
    And FC-P-A has brought it to sweeping train detected after a wheel has left
    When <command>
    Then the command is rejected: operational
    When the interlocking commands Cancel
    Then the section reports occupied and able, caused by the interlocking
    And FC-P-A is reported failed: cancelled

    Examples:
      | command                                      |
      | the interlocking gives the acknowledgement   |
      | the maintainer gives the visual confirmation |
      | the interlocking commands FC-C               |
      | the maintainer commands FC-C                 |
      | the interlocking commands DRFC               |
      | the interlocking commands FC-P-A             |

  @OP-08
  Scenario Outline: FC-U clears a section whose sweeping train has left
    Given the section is occupied and unable
    And <sweep> has brought it to sweeping train detected after a wheel has left
    When the interlocking commands FC-U
    Then the section reports vacant, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the maximum sweeping time would have run out
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario Outline: A rejected sweep does not replace the running one
    Given the section is occupied and unable
    And <running> has brought it to waiting for a sweeping train
    When the interlocking commands <rejected>
    Then the command is rejected: operational
    When the maintainer gives the visual confirmation
    Then the section reports <status>, caused by the maintainer

    Examples:
      | running | rejected | status                      |
      | FC-P-A  | FC-P     | waiting for acknowledgement |
      | FC-P    | FC-P-A   | vacant                      |

  Scenario Outline: An undefined pattern disturbs an occupied section during a sweep
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    And <sweep> is reported failed: incorrect count

    Examples:
      | sweep  | state                        |
      | FC-P   | waiting for a sweeping train |
      | FC-P-A | sweeping train detected      |
      | FC-P-A | waiting for acknowledgement  |

  Scenario Outline: A sweep does not succeed while the last wheel has entered
    Given the bench decides when a sweep is successful
    And the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And a wheel leaves
    And a wheel enters
    And the bench declares the sweep successful
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario Outline: A sweep does not succeed before its train has come
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When the bench declares the sweep successful
    Then nothing is reported

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario Outline: A successful sweep means nothing where none was commanded
    Given the section is <state>
    When the bench declares the sweep successful
    Then nothing is reported

    Examples:
      | state              |
      | occupied and able  |
      | disturbed and able |

  Scenario: A disturbed section is not cleared by counting
    Given the section is vacant
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When a wheel enters
    And a wheel leaves
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When as long as the notification delay goes by
    Then nothing is reported

  Scenario Outline: The sweeping times do not start with the command
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When as long as the maximum sweeping time goes by
    And a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves during the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: outgoing wheel too early

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario: Later wheels restart neither sweeping time
    Given the bench decides when a sweep is successful
    And the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel enters late in the minimum sweeping time
    And the minimum sweeping time runs out
    And a wheel leaves
    And a wheel enters late in the maximum sweeping time
    And the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And FC-P is reported failed: timeout

  Scenario Outline: A second sweep has its own sweeping times and its own message
    Given the section is occupied and unable
    And <first> has brought it to sweeping train detected
    And the minimum sweeping time runs out
    And the interlocking commands Cancel
    And the section reports occupied and unable, caused by the interlocking
    And <first> is reported failed: cancelled
    When the interlocking commands <second>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves late in the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And <second> is reported failed: outgoing wheel too early

    Examples:
      | first  | second |
      | FC-P   | FC-P-A |
      | FC-P-A | FC-P   |

  @OP-03
  Scenario: A success that is declared before the train has come is not kept for later
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When the bench declares the sweep successful
    And 2 wheels enter
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And a wheel leaves
    Then nothing is reported

  @OP-03
  Scenario: A success that is declared before a wheel has left is not kept for later
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When 2 wheels enter
    Then the section reports sweeping train detected, caused by a wheel
    When the bench declares the sweep successful
    And the minimum sweeping time runs out
    And a wheel leaves
    Then nothing is reported

  @OP-09
  Scenario: A train that backs out is too early as well
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves at the other end during the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And by one reading of OP-09: FC-P is reported failed: outgoing wheel too early
    And by another reading of OP-09: FC-P is reported failed: not permitted passing

  Scenario: An undefined pattern is a wrong count also where no wheel is permitted
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When an undefined pattern is detected at a point not permitted for sweeping
    Then the section reports disturbed and unable, caused by a wheel
    And FC-P is reported failed: incorrect count
