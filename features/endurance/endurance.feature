Feature: Long trains and many trains
  Counters that are too narrow, and state that piles up without a restart.

  Scenario: A train of more than 256 axles passes through
    Given the section is vacant
    When 300 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    When 44 wheels leave
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When 256 wheels leave
    Then the section reports occupied and unable, caused by a wheel
    When the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @OP-22
  Scenario: A filling level above 255
    Given the section is vacant
    When 258 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    And the interlocking commands UFL
    Then the section reports occupied and unable with a filling level of 258, caused by the interlocking

  Scenario: Train after train passes through
    Given the section is vacant
    When 8 wheels enter
    Then the section reports occupied and unable, caused by a wheel
    When 8 wheels leave
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel
    And all this is repeated 33 times

  Scenario Outline: A section is cleared by command again and again
    Given the section is vacant
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
    When the interlocking commands <command>
    Then the section reports vacant, caused by the interlocking
    And all this is repeated 17 times

    Examples:
      | command |
      | FC-U    |
      | FC-C    |

  Scenario: Train after train passes a track circuit
    Given the track circuit is vacant
    When a wheel enters the track circuit
    Then the track circuit reports occupied
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant
    And all this is repeated 130 times

  Scenario: Train after train passes a TDP
    Given the TDP is not passed
    When a wheel passes the TDP
    Then the TDP reports passed
    When the TDP delay runs out
    Then the TDP reports not passed
    And all this is repeated 17 times
