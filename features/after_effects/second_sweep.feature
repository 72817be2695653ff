Feature: A second sweep
  However a sweep ends, the next one has its own mode, its own times and its own train.

  Scenario Outline: The next sweep has its own mode after Cancel
    Given the section is occupied and unable
    And <first> has brought it to waiting for a sweeping train
    And the interlocking commands Cancel
    And the section reports occupied and unable, caused by the interlocking
    And <first> is reported failed: cancelled
    When the interlocking commands <second>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports <status>, caused by the maintainer

    Examples:
      | first  | second | status                      |
      | FC-P   | FC-P-A | waiting for acknowledgement |
      | FC-P-A | FC-P   | vacant                      |

  @OP-15
  Scenario Outline: The next sweep has its own mode after a critical failure
    Given the section is occupied and unable
    And <first> has brought it to waiting for a sweeping train
    And a critical failure occurs
    And the section reports technically disturbed, caused by a technical failure
    And the critical failure is revoked
    And the section reports its initial state
    When the interlocking commands <second>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports <status>, caused by the maintainer

    Examples:
      | first  | second | status                      |
      | FC-P   | FC-P-A | waiting for acknowledgement |
      | FC-P-A | FC-P   | vacant                      |

  @OP-02
  Scenario Outline: The next sweep has its own mode after a reset
    Given the section is occupied and unable
    And <first> has brought it to waiting for a sweeping train
    And the TDS is reset
    And the interlocking connects
    And the section reports its initial state
    When the interlocking commands <second>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports <status>, caused by the maintainer

    Examples:
      | first  | second | status                      |
      | FC-P   | FC-P-A | waiting for acknowledgement |
      | FC-P-A | FC-P   | vacant                      |

  Scenario: The next sweep does not inherit a minimum sweeping time that Cancel has cut short
    Given the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    And the interlocking commands Cancel
    And the section reports occupied and unable, caused by the interlocking
    And FC-P is reported failed: cancelled
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves late in the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And FC-P is reported failed: outgoing wheel too early

  @OP-03
  Scenario: The train of a cancelled sweep does not count for the next
    Given the bench decides when a sweep is successful
    And the section is occupied and unable
    And FC-P has brought it to sweeping train detected after a wheel has left
    And the interlocking commands Cancel
    And the section reports occupied and able, caused by the interlocking
    And FC-P is reported failed: cancelled
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the bench declares the sweep successful
    Then nothing is reported
