Feature: Counting, beyond the diagrams
  Transitions of the occupancy, timer and ability machines that no sequence diagram shows.

  @Eu.TDS.6209 @OP-05
  Scenario Outline: Outside a sweep every point takes a section out of vacant
    Given the section is vacant
    When a wheel <way> at a point not permitted for sweeping
    Then the section reports <status>, caused by a wheel

    Examples:
      | way    | status               |
      | enters | occupied and unable  |
      | leaves | disturbed and unable |

  @Eu.TDS.6209 @Eu.TDS.6058 @OP-05
  Scenario: A wheel that enters at any point ends the notification delay
    Given the section is occupied with the notification delay running
    When a wheel enters at a point not permitted for sweeping
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational
    When the inhibition time runs out
    And a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.6209 @Eu.TDS.6058 @OP-05
  Scenario: A wheel that leaves at any point ends the notification delay
    Given the section is occupied with the notification delay running
    When a wheel leaves at a point not permitted for sweeping
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @Eu.TDS.6209 @Eu.TDS.6058
  Scenario Outline: An undefined pattern ends the notification delay
    Given the section is of variant <variant>
    And the section is occupied with the notification delay running
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <outcome>
    When a wheel leaves
    Then <reaction>
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

    Examples:
      | variant | outcome                                                   | reaction                                                    |
      | A       | the section reports disturbed and able, caused by a wheel | the section reports disturbed and unable, caused by a wheel |
      | B       | nothing is reported                                       | nothing is reported                                         |

  @Eu.TDS.6058 @OP-05
  Scenario Outline: Every kind of passing restarts the inhibition time
    Given the section is disturbed with the inhibition time running
    When <passing> late in the inhibition time
    And a probing command is given late in the inhibition time
    Then the command is rejected: operational

    Examples:
      | passing                                              |
      | a wheel enters at a point not permitted for sweeping |
      | a wheel leaves at a point not permitted for sweeping |
      | an undefined pattern is detected                     |

  @Eu.TDS.6209
  Scenario: An undefined pattern after DRFC is the cause of the disturbance
    Given the section is occupied and unable
    And the interlocking commands DRFC
    And the section reports occupied and able, caused by the interlocking
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel

  @Eu.TDS.6209
  Scenario: An undefined pattern in the initial state of variant A is a passing
    Given the section is of variant A
    And the section is technically disturbed
    And the critical failure is revoked
    And the section reports its initial state
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel

  @Eu.TDS.6103
  Scenario: DRFC is rejected where variant A has made the section able
    Given the section is of variant A
    And an undefined pattern is detected
    And the section reports disturbed and unable, caused by a wheel
    And the inhibition time runs out
    And the section reports disturbed and able, caused by a wheel
    When any source commands DRFC
    Then the command is rejected: operational

  @Eu.TDS.4880 @OP-18 @OP-20
  Scenario Outline: A command that is not configured leaves no change trigger
    Given the section is occupied and able
    When the interlocking <command>, which is not configured
    Then the command is ignored or rejected
    When the interlocking connects
    Then the section reports occupied and able, caused by a wheel

    Examples:
      | command                   |
      | commands Cancel           |
      | gives the acknowledgement |
