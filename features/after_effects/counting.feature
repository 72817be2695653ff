Feature: What a command or a failure leaves behind
  The diagrams end with the answer. These scenarios go on, to show that the count and the timers are right
  afterwards.

  Scenario Outline: Counting starts from zero after a forced clear
    Given the section is occupied and able
    When any source commands <command>
    Then the section reports vacant, caused by that source
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | command |
      | FC-U    |
      | FC-C    |

  Scenario: Counting starts from zero after a sweeping train
    Given the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When a train enters that will complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    Then the section reports vacant, caused by an internal trigger
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  Scenario Outline: Counting starts from zero after a confirmation
    Given the section is occupied and unable
    And <sweep> has brought it to <state>
    When <source> gives <confirmation>
    Then the section reports vacant, caused by that source
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | sweep  | state                        | source           | confirmation            |
      | FC-P   | waiting for a sweeping train | the maintainer   | the visual confirmation |
      | FC-P-A | waiting for acknowledgement  | the interlocking | the acknowledgement     |

  Scenario: DRFC does not change the count
    Given the section is occupied and unable
    When any source commands DRFC
    Then the section reports occupied and able, caused by that source
    When a wheel leaves
    Then the section reports occupied and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When 2 wheels leave
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  Scenario: The inhibition time does not outlast a failure
    Given the section is occupied with the inhibition time running
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the critical failure is revoked
    Then the section reports its initial state
    When a probing command is given
    Then the probing command is carried out

  Scenario: An undefined pattern is forgotten after a failure of the TDP
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And a critical failure occurs
    Then the TDP reports disturbed
    When the critical failure is revoked
    Then the TDP reports not passed
    When the undefined pattern delay would have run out
    Then nothing is reported

  @OP-22
  Scenario Outline: An undefined pattern does not change the count
    Given the section is of variant <variant>
    And the section is occupied and unable
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <settled>
    When the interlocking commands UFL
    Then the section reports <status> with a filling level of 2, caused by the interlocking

    Examples:
      | variant | settled                                                   | status               |
      | A       | the section reports disturbed and able, caused by a wheel | disturbed and able   |
      | B       | nothing is reported                                       | disturbed and unable |

  @OP-24
  Scenario Outline: A track circuit that is free for a moment ends as occupied
    Given the track circuit is occupied
    When the track circuit is free for <time> ms
    Then by one reading of OP-24: the track circuit reports vacant
    And by one reading of OP-24: the track circuit reports occupied
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant

    Examples:
      | time |
      | 50   |
      | 300  |

  Scenario: A wheel that leaves during a failure does not make the section able afterwards
    Given the section is of variant B
    And the section is technically disturbed
    When a wheel leaves
    And the critical failure is revoked
    Then the section reports its initial state
    When as long as the inhibition time goes by
    Then nothing is reported

  Scenario: A TDP reports every change of direction within its delay
    Given the TDP is not passed
    When a wheel passes the TDP in reference direction
    Then the TDP reports passed in reference direction
    When a wheel passes the TDP against reference direction
    Then the TDP reports passed against reference direction
    When a wheel passes the TDP in reference direction
    Then the TDP reports passed in reference direction
