Feature: Sections and their detection points
  Each detection point counts for its own sections, and no section feels what happens to another.

  @Eu.TDS.4857 @Eu.TDS.1990 @OP-05
  Scenario: Every detection point counts wheels in
    Given the section is vacant
    When a wheel enters at each detection point
    Then the section reports occupied and unable, caused by a wheel
    When as many wheels leave as there are detection points
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.4857 @OP-05
  Scenario: Every detection point counts wheels out
    Given the section is vacant
    When as many wheels enter as there are detection points
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves at each detection point
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.4857
  Scenario Outline: An undefined pattern counts at any detection point
    Given the section is vacant
    When an undefined pattern is detected <place>
    Then the section reports disturbed and unable, caused by a wheel

    Examples:
      | place                                 |
      | at the other end                      |
      | at a point not permitted for sweeping |

  @Eu.TDS.4857
  Scenario: A train runs through neighbouring sections
    Given the section is vacant
    And another section follows it along the track
    When 4 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    When 4 wheels leave
    Then on the other section: the section reports occupied and unable, caused by a wheel
    When the notification delay runs out
    Then the section reports vacant, caused by a wheel
    When on the other section: 4 wheels leave
    And on the other section: the notification delay runs out
    Then on the other section: the section reports vacant, caused by a wheel

  @Eu.TDS.4857
  Scenario: An undefined pattern at a shared point disturbs both sections
    Given the section is vacant
    And another section follows it along the track
    When an undefined pattern is detected at the other end
    Then the section reports disturbed and unable, caused by a wheel
    And on the other section: the section reports disturbed and unable, caused by a wheel

  @Eu.TDS.4858 @Eu.TDS.1990
  Scenario: Each section has timers of its own
    Given the section is vacant
    And another section lies apart from it
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When on the other section: a wheel leaves
    Then on the other section: the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When on the other section: the inhibition time runs out
    Then on the other section: the section reports disturbed and able, caused by a wheel

  @Eu.TDS.4857
  Scenario Outline: A forced clear leaves the count of another section alone
    Given the section is occupied and able
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    When the interlocking commands <command>
    Then the section reports vacant, caused by the interlocking
    When on the other section: a wheel leaves
    And on the other section: the inhibition time runs out
    Then on the other section: the section reports occupied and able, caused by a wheel

    Examples:
      | command |
      | FC-U    |
      | FC-C    |

  @Eu.TDS.4858
  Scenario: A wheel in another section holds back no command
    Given the section is occupied and unable
    And another section lies apart from it
    When on the other section: a wheel enters
    Then on the other section: the section reports occupied and unable, caused by a wheel
    When a probing command is given
    Then the probing command is carried out

  @Eu.TDS.4857
  Scenario: A wheel in another section is no sweeping train
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    And another section lies apart from it
    When on the other section: a wheel leaves
    Then on the other section: the section reports disturbed and unable, caused by a wheel
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And FC-P is reported failed: cancelled

  @Eu.TDS.4858
  Scenario: A wheel in another section restarts no timer here
    Given the section is vacant
    And another section lies apart from it
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When on the other section: a wheel enters late in the inhibition time
    Then on the other section: the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out

  @Eu.TDS.4857
  Scenario Outline: What ends one section's sweep leaves that of another alone
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    And on the other section: FC-P has brought it to waiting for a sweeping train
    When <end>
    Then <status>
    And <message>
    When on the other section: the interlocking commands Cancel
    Then on the other section: the section reports occupied and unable, caused by the interlocking
    And on the other section: FC-P is reported failed: cancelled

    Examples:
      | end                              | status                                                              | message                            |
      | the interlocking commands Cancel | the section reports occupied and unable, caused by the interlocking | FC-P is reported failed: cancelled |
      | the interlocking commands FC-U   | the section reports vacant, caused by the interlocking              | FC-P is reported failed: cancelled |

  @Eu.TDS.5732 @OP-05
  Scenario: Outside a sweep a point that is not permitted starts the inhibition time like any other
    Given the section is occupied and unable
    When a wheel leaves at a point not permitted for sweeping
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When a wheel enters at a point not permitted for sweeping
    Then the section reports occupied and unable, caused by a wheel
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational
