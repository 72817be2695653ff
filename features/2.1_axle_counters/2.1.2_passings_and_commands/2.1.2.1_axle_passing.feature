Feature: 2.1.2.1 Axle passing
  One wheel or undefined pattern, and what follows when its timer runs out.

  @SD-2.1.2.1.1
  Scenario: A wheel enters a vacant section
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

  @SD-2.1.2.1.1
  Scenario: The first wheel starts the inhibition time
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out

  @SD-2.1.2.1.2 @Eu.TDS.4881
  Scenario: A wheel enters a disturbed section
    Given the section is of variant B
    And the section is disturbed and able
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

  @SD-2.1.2.1.2
  Scenario: A wheel that enters a disturbed section starts the inhibition time
    Given the section is of variant B
    And the section is disturbed and able
    When a wheel enters
    Then the section reports disturbed and unable, caused by a wheel
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out

  @SD-2.1.2.1.3 @OP-19
  Scenario: A wheel leaves and others stay
    Given the section is occupied and unable
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

  @SD-2.1.2.1.4 @OP-19 @Eu.TDS.4881
  Scenario: A wheel leaves a disturbed section
    Given the section is of variant B
    And the section is disturbed and unable
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @SD-2.1.2.1.5 @OP-19 @OP-23
  Scenario: The last wheel leaves
    Given the section is occupied by one axle
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @SD-2.1.2.1.6 @OP-19 @Eu.TDS.4881
  Scenario Outline: An undefined pattern in variant A
    Given the section is of variant A
    And the section is <state>
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | state               |
      | vacant              |
      | occupied and unable |
      | occupied and able   |
      | disturbed and able  |

  @SD-2.1.2.1.6 @OP-19
  Scenario Outline: An undefined pattern while a timer runs in variant A
    Given the section is of variant A
    And the section is occupied with the <timer> running
    When an undefined pattern is detected late in the <timer>
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | timer              |
      | inhibition time    |
      | notification delay |

  @SD-2.1.2.1.7 @Eu.TDS.4881
  Scenario Outline: An undefined pattern in variant B
    Given the section is of variant B
    And the section is <state>
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

    Examples:
      | state               |
      | vacant              |
      | occupied and unable |
      | occupied and able   |
      | disturbed and able  |

  @SD-2.1.2.1.7 @OP-07
  Scenario: An undefined pattern changes nothing that is reported
    Given the section is of variant B
    And the section is disturbed and unable
    When an undefined pattern is detected
    And the inhibition time runs out
    Then nothing is reported

  @SD-2.1.2.1.7
  Scenario Outline: An undefined pattern starts the inhibition time in variant B
    Given the section is of variant B
    And the section is <state>
    When an undefined pattern is detected
    Then <answer>
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out

    Examples:
      | state                | answer                                                      |
      | vacant               | the section reports disturbed and unable, caused by a wheel |
      | disturbed and unable | nothing is reported                                         |

  @SD-2.1.2.1.7
  Scenario Outline: An undefined pattern while a timer runs in variant B
    Given the section is of variant B
    And the section is occupied with the <timer> running
    When an undefined pattern is detected late in the <timer>
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

    Examples:
      | timer              |
      | inhibition time    |
      | notification delay |

  @SD-2.1.2.1.7
  Scenario: An undefined pattern restarts the inhibition time in variant B
    Given the section is of variant B
    And the section is disturbed with the inhibition time running
    When an undefined pattern is detected late in the inhibition time
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
