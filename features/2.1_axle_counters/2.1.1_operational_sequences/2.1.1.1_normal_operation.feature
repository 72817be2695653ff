Feature: 2.1.1.1 Normal operation
  A train is counted in and out. Where a wheel restarts the inhibition time and no telegram shows it,
  a second scenario shows it by a command that is rejected late in the restarted time.

  @SD-2.1.1.1.1 @OP-19 @Eu.TDS.s3.2.1-TDS2
  Scenario: A train passes through
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel enters late in the inhibition time
    And the inhibition time runs out
    And a wheel leaves
    And a wheel leaves late in the inhibition time
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @SD-2.1.1.1.1
  Scenario: Each wheel of a passing train restarts the inhibition time
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel enters late in the inhibition time
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a wheel leaves
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

  @SD-2.1.1.1.2 @OP-19
  Scenario: A train passes through a short section
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel enters late in the inhibition time
    And a wheel leaves late in the inhibition time
    And a wheel enters late in the inhibition time
    And a wheel leaves late in the inhibition time
    And a wheel leaves late in the inhibition time
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @SD-2.1.1.1.2
  Scenario: A wheel that enters after one has left restarts the inhibition time
    Given the section is occupied and unable
    When a wheel leaves
    And a wheel enters late in the inhibition time
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a probing command is given
    Then the probing command is carried out
