Feature: SDI-TDS events
  Commands, failed sweeps and occupancies are logged as OPC UA events, with their fields.

  Scenario Outline: An accepted command is logged
    Given the section is <state>
    And earlier diagnostic events are set aside
    When <command>
    Then the section reports <status>, caused by that source
    And the command is logged as accepted at a filling level of 2

    Examples:
      | state               | command                           | status                                     |
      | occupied and unable | the interlocking commands FC-U    | vacant                                     |
      | occupied and unable | the maintainer commands FC-U      | vacant                                     |
      | occupied and unable | the internal source commands FC-U | vacant                                     |
      | occupied and able   | the interlocking commands FC-C    | vacant                                     |
      | occupied and able   | the maintainer commands FC-C      | vacant                                     |
      | occupied and unable | the interlocking commands DRFC    | occupied and able                          |
      | occupied and unable | the maintainer commands DRFC      | occupied and able                          |
      | occupied and unable | the interlocking commands UFL     | occupied and unable with its filling level |
      | occupied and unable | the interlocking commands FC-P    | waiting for a sweeping train               |
      | occupied and unable | the interlocking commands FC-P-A  | waiting for a sweeping train               |

  Scenario Outline: A rejected command is logged
    Given the section is <state>
    And earlier diagnostic events are set aside
    When <command>
    Then the command is rejected: operational
    And the command is logged as rejected at a filling level of <level>

    Examples:
      | state               | command                        | level |
      | occupied and unable | the interlocking commands FC-C | 2     |
      | occupied and unable | the maintainer commands FC-C   | 2     |
      | vacant              | the interlocking commands FC-U | 0     |
      | vacant              | the interlocking commands DRFC | 0     |

  Scenario Outline: A sweep that times out is logged
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    Then the diagnostics agree with that
    When earlier diagnostic events are set aside
    And a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    And the diagnostics agree with that
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout
    And the sweep is logged as failed: timeout

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario Outline: A sweep that is cancelled is logged
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    And earlier diagnostic events are set aside
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    And the sweep is logged as failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario Outline: A sweep that a wheel spoils is logged
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    And earlier diagnostic events are set aside
    When <wheel>
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: <reason>
    When the inhibition time runs out
    Then <afterwards>
    And the sweep is logged as failed: <reason>

    Examples:
      | sweep  | wheel                                                | reason                | afterwards                                               |
      | FC-P   | a wheel leaves                                       | incorrect count       | the section reports occupied and able, caused by a wheel |
      | FC-P-A | a wheel leaves                                       | incorrect count       | the section reports occupied and able, caused by a wheel |
      | FC-P   | a wheel enters at a point not permitted for sweeping | not permitted passing | nothing is reported                                      |
      | FC-P-A | a wheel enters at a point not permitted for sweeping | not permitted passing | nothing is reported                                      |

  Scenario Outline: A sweep whose train leaves too early is logged
    Given the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    And earlier diagnostic events are set aside
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel
    When a wheel leaves during the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: outgoing wheel too early
    When the inhibition time runs out
    Then the section reports occupied and able, caused by a wheel
    And the sweep is logged as failed: outgoing wheel too early

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  Scenario: An occupancy of a track circuit is logged
    Given earlier diagnostic events are set aside
    And the track circuit is occupied
    Then the diagnostics agree with that
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant
    And the occupancy is logged with its signals
