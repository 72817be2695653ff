Feature: After a sweep has failed
  Every wheel of the sweep has been counted once, and the section takes commands as before.

  Scenario Outline: The count is right after a sweeping train has failed
    Given the section is occupied and unable
    And FC-P has brought it to <state>
    When <end>
    Then the section reports occupied and unable, caused by <cause>
    And FC-P is reported failed: <reason>
    When <all but one leave>
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When 2 wheels leave
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

    Examples:
      | state                                                    | end                                                  | cause               | reason                   | all but one leave |
      | sweeping train detected                                  | the maximum sweeping time runs out                   | an internal trigger | timeout                  | 2 wheels leave    |
      | sweeping train detected                                  | the interlocking commands Cancel                     | the interlocking    | cancelled                | 2 wheels leave    |
      | sweeping train detected                                  | a wheel enters at a point not permitted for sweeping | a wheel             | not permitted passing    | 3 wheels leave    |
      | sweeping train detected with the inhibition time running | a wheel leaves during the minimum sweeping time      | a wheel             | outgoing wheel too early | a wheel leaves    |

  Scenario: A wheel that enters before the acknowledgement is counted
    Given the section is occupied by one axle
    And FC-P-A has brought it to waiting for a sweeping train
    And the maintainer gives the visual confirmation
    And the section reports waiting for acknowledgement, caused by the maintainer
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    And FC-P-A is reported failed: incorrect count
    When a wheel leaves
    And the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel

  Scenario Outline: DRFC and a new sweep are taken after a sweeping train has failed
    Given the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    And <end>
    And the section reports occupied and unable, caused by <cause>
    And FC-P is reported failed: <reason>
    When the interlocking commands DRFC
    Then the section reports occupied and able, caused by the interlocking
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports vacant, caused by the maintainer

    Examples:
      | end                                | cause               | reason    |
      | the maximum sweeping time runs out | an internal trigger | timeout   |
      | the interlocking commands Cancel   | the interlocking    | cancelled |
