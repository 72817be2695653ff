Feature: 2.1.1.2 Incorrect counting
  Fewer or more wheels leave than have entered.

  @SD-2.1.1.2.1 @OP-19
  Scenario: Not every wheel is counted out
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel enters late in the inhibition time
    And a wheel leaves late in the inhibition time
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

  @SD-2.1.1.2.2 @OP-19
  Scenario: A wheel leaves a vacant section
    Given the section is vacant
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @SD-2.1.1.2.3 @OP-19
  Scenario: One wheel too many leaves
    Given the section is occupied by one axle
    When a wheel leaves
    And a wheel leaves late in the notification delay
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the notification delay would have run out
    Then nothing is reported

  @SD-2.1.1.2.4
  Scenario: A wheel enters during the notification delay
    Given the section is occupied with the notification delay running
    When a wheel enters late in the notification delay
    And the notification delay would have run out
    And the inhibition time runs out
    Then nothing is reported
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @SD-2.1.1.2.4
  Scenario: A wheel that enters during the notification delay starts the inhibition time
    Given the section is occupied with the notification delay running
    When a wheel enters during the notification delay
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out

  @SD-2.1.1.2.5 @OP-19
  Scenario: Another wheel leaves a section that is able to be forced to clear
    Given the section is occupied and able
    When a wheel leaves
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

  @SD-2.1.1.2.5
  Scenario: Another wheel enters a section that is able to be forced to clear
    Given the section is occupied and able
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    Then nothing is reported

  @SD-2.1.1.2.5
  Scenario: Another wheel that enters starts the inhibition time
    Given the section is occupied and able
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a probing command is given late in the inhibition time
    Then the command is rejected: operational
