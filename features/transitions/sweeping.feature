Feature: Sweeping, beyond the diagrams
  What goes on under a sweep, where the status does not show it.

  @Eu.TDS.6169
  Scenario: FC-C is rejected when the inhibition time has run out behind a sweeping train that entered
    Given the section is disturbed and able
    And FC-P has brought it to sweeping train detected
    When any source commands FC-C
    Then the command is rejected: operational

  @Eu.TDS.6169 @OP-09
  Scenario: FC-C is rejected when the inhibition time has run out behind a sweeping train that left
    Given the section is disturbed and able
    And FC-P has brought it to waiting for a sweeping train
    And a train enters that will not complete the sweep
    And the section reports sweeping train detected, caused by a wheel
    And the minimum sweeping time runs out
    And the train leaves
    And the inhibition time runs out
    When the interlocking commands FC-C
    Then the command is rejected: operational

  @Eu.TDS.6169
  Scenario Outline: In variant A a disturbed section is able after Cancel, though the last wheel entered
    Given the section is of variant A
    And the section is disturbed and able
    And <sweep> has brought it to sweeping train detected
    When the interlocking commands Cancel
    Then the section reports disturbed and able, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  # Under OP-10 the section may be on its way to vacant, or still count as occupied.
  @Eu.TDS.6209 @OP-10
  Scenario Outline: A passing is the cause that ends a sweep which has balanced the count
    Given the notification delay is not 0 ms
    And the section is occupied by one axle
    And FC-P-A has brought it to sweeping train detected
    And the minimum sweeping time runs out
    And 2 wheels leave
    And the bench declares the sweep successful
    And the section reports waiting for acknowledgement, caused by an internal trigger
    When <passing> during the notification delay
    Then by one reading of OP-10: the section reports <status>, caused by a wheel
    And by another reading of OP-10: the section reports <other status>, caused by a wheel
    And FC-P-A is reported failed: incorrect count

    Examples:
      | passing                          | status               | other status         |
      | a wheel enters                   | occupied and unable  | occupied and unable  |
      | a wheel leaves                   | disturbed and unable | occupied and unable  |
      | an undefined pattern is detected | disturbed and unable | disturbed and unable |
