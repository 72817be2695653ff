Feature: Site test
  Each element is configured as the profile declares. These cases run only with --site, on every element.
  They leave the logic to the type test. Every step that a wrong value would change is under test in one of them.

  @Eu.TDS.1990
  Scenario: The identifier of a section
    Given any state will do to start from
    Then the section has been reported under its identifier

  @Eu.TDS.1990
  Scenario: The identifier of a track circuit
    Given any state will do to start from
    Then the track circuit has been reported under its identifier

  @Eu.TDS.1990
  Scenario: The identifier of a TDP
    Given any state will do to start from
    Then the TDP has been reported under its identifier

  @Eu.TDS.4857 @Eu.TDS.1990 @OP-05
  Scenario: The direction of each detection point
    Given the section is vacant
    And each detection point is tested in turn
    When a wheel enters at the point under test
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves at the point under test
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel
    And all this is repeated at the other points

  @Eu.TDS.4857
  Scenario: The neighbours of a section
    Then a wheel at the section's points is seen by no element that does not declare them

  @Eu.TDS.4858
  Scenario: The notification delay
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.4858
  Scenario: The inhibition time
    Given the section is vacant
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel

  @Eu.TDS.4881
  Scenario Outline: The variant
    Given the section is of variant <variant>
    When an undefined pattern is detected
    Then the section reports disturbed and unable, caused by a wheel
    When the inhibition time runs out
    Then <afterwards>

    Examples:
      | variant | afterwards                                                |
      | A       | the section reports disturbed and able, caused by a wheel |
      | B       | nothing is reported                                       |

  # A section that lacks its only way to be cleared never gets to vacant, so these start from any state.
  @Eu.TDS.4880
  Scenario Outline: A forced clear
    Given the section has been made disturbed and able, whatever its state was
    When any source commands <command>
    Then the section reports vacant, caused by that source

    Examples:
      | command |
      | FC-U    |
      | FC-C    |

  @Eu.TDS.4880
  Scenario Outline: A sweep and its cancellation
    Given the section has been made disturbed and able, whatever its state was
    When the interlocking commands <sweep>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the interlocking commands Cancel
    Then the section reports disturbed and able, caused by the interlocking
    And <sweep> is reported failed: cancelled

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.4880
  Scenario: The visual confirmation
    Given the section has been made disturbed and able, whatever its state was
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports vacant, caused by the maintainer

  @Eu.TDS.4880
  Scenario: The acknowledgement
    Given the section has been made disturbed and able, whatever its state was
    When the interlocking commands FC-P-A
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When the maintainer gives the visual confirmation
    Then the section reports waiting for acknowledgement, caused by the maintainer
    When the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking

  @Eu.TDS.7037
  Scenario: DRFC
    Given the section is occupied and unable
    When any source commands DRFC
    Then the section reports occupied and able, caused by that source

  @Eu.TDS.7039 @OP-22
  Scenario: UFL
    Given the section is occupied and unable
    When the interlocking commands UFL
    Then the section reports occupied and unable with its filling level, caused by the interlocking

  @Eu.TDS.4880 @OP-18
  Scenario Outline: A way to clear that is not configured
    Given the section has been made disturbed and able, whatever its state was
    When any source commands <command>, which is not configured
    Then the command is ignored or rejected

    Examples:
      | command |
      | FC-U    |
      | FC-C    |
      | FC-P    |
      | FC-P-A  |

  @Eu.TDS.7037 @OP-18
  Scenario: DRFC that is not configured
    Given the section is occupied and unable
    When any source commands DRFC, which is not configured
    Then the command is ignored or rejected

  @Eu.TDS.7039 @OP-18
  Scenario: UFL that is not configured
    Given the section is occupied and unable
    When the interlocking commands UFL, which is not configured
    Then the command is ignored or rejected

  @Eu.TDS.5732
  Scenario Outline: Each point that is permitted for sweeping
    Given <sweep> is the first sweep command that the section takes
    And each detection point that is permitted for sweeping is tested in turn
    And the section is occupied and unable
    When the interlocking commands <sweep>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters at the point under test
    Then the section reports sweeping train detected, caused by a wheel
    When the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <sweep> is reported failed: cancelled
    When the inhibition time runs out
    And all this is repeated at the other points

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.5732 @OP-05
  Scenario Outline: Each point that is not permitted for sweeping
    Given <sweep> is the first sweep command that the section takes
    And each detection point that is not permitted for sweeping is tested in turn
    And the section is occupied and unable
    When the interlocking commands <sweep>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters at the point under test
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: not permitted passing
    When the inhibition time runs out
    And all this is repeated at the other points

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.7214 @Eu.TDS.4858 @OP-24
  Scenario Outline: The minimum sweeping time is not shorter
    Given <sweep> is the first sweep command that the section takes
    And the section is occupied and unable
    And <sweep> has brought it to sweeping train detected with the inhibition time running
    When a wheel leaves late in the minimum sweeping time
    Then the section reports occupied and unable, caused by a wheel
    And <sweep> is reported failed: outgoing wheel too early

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.7214 @Eu.TDS.4858 @OP-09 @OP-24
  Scenario Outline: The minimum sweeping time is not longer
    Given <sweep> is the first sweep command that the section takes
    And the minimum sweeping time ends before the maximum
    And the section is occupied and unable
    And <sweep> has brought it to waiting for a sweeping train
    When a train enters that will complete the sweep
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And the train leaves
    Then the section reports <swept>, caused by an internal trigger

    Examples:
      | sweep  | swept                       |
      | FC-P   | vacant                      |
      | FC-P-A | waiting for acknowledgement |

  @Eu.TDS.4858 @OP-19
  Scenario Outline: The maximum sweeping time
    Given <sweep> is the first sweep command that the section takes
    And the section is occupied and unable
    And <sweep> has brought it to sweeping train detected with the inhibition time running
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.7213 @Eu.TDS.5732 @OP-23
  Scenario Outline: A maximum sweeping time of zero
    Given the maximum sweeping time is 0 ms
    And <sweep> is the first sweep command that the section takes
    And each detection point that is permitted for sweeping is tested in turn
    And the section is occupied and unable
    When the interlocking commands <sweep>
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters at the point under test
    Then by one reading of OP-23: the section reports sweeping train detected, caused by a wheel
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And <sweep> is reported failed: timeout
    When the inhibition time runs out
    And all this is repeated at the other points

    Examples:
      | sweep  |
      | FC-P   |
      | FC-P-A |

  @Eu.TDS.5417 @Eu.TDS.7369
  Scenario: The track circuit and whether it has a POM
    Given the track circuit is vacant
    When a wheel enters the track circuit
    Then the track circuit reports occupied
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant

  @Eu.TDS.7369 @OP-31
  Scenario: Vacancy is proven without power
    Given the track circuit is vacant with power OK
    When the POM reports power NOK
    Then the track circuit reports vacant with power NOK

  @Eu.TDS.7369 @OP-31
  Scenario: Vacancy is lost with the power
    Given the track circuit is vacant with power OK
    When the power fails so that vacancy cannot be detected
    Then the track circuit reports occupied with power NOK

  @Eu.TDS.7167 @Eu.TDS.7038 @Eu.TDS.4858
  Scenario Outline: The point, the direction and the delay of a TDP
    Given the TDP is not passed
    When a wheel passes the TDP <direction>
    Then the TDP reports passed <direction>
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | direction                   |
      | in reference direction      |
      | against reference direction |
      | without direction           |

  @Eu.TDS.7167
  Scenario: The neighbours of a TDP
    Then a wheel at the TDP's point is seen by no element that does not declare it

  @Eu.TDS.4858
  Scenario: The undefined pattern delay
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And the undefined pattern delay runs out
    Then the TDP reports disturbed
