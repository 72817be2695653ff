Feature: 2.3 Train detection points
  A TDP reports each passing, and returns to not passed when its delay has run out.

  @SD-2.3.1 @OP-23 @OP-34 @Eu.TDS.7038 @Eu.TDS.7167 @Eu.TDS.s3.2.1-TDS2
  Scenario Outline: A wheel passes in reference direction
    Given the TDP is <state>
    When a wheel passes the TDP in reference direction
    Then the TDP reports passed in reference direction
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   |
      | not passed              |
      | operationally disturbed |

  @SD-2.3.2 @OP-23 @OP-34 @Eu.TDS.7038 @Eu.TDS.7167 @Eu.TDS.s3.2.1-TDS2
  Scenario Outline: A wheel passes against reference direction
    Given the TDP is <state>
    When a wheel passes the TDP against reference direction
    Then the TDP reports passed against reference direction
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   |
      | not passed              |
      | operationally disturbed |

  @SD-2.3.3 @OP-23 @OP-34 @Eu.TDS.7038 @Eu.TDS.7167 @Eu.TDS.s3.2.1-TDS2
  Scenario Outline: A wheel passes without direction
    Given the TDP is <state>
    When a wheel passes the TDP without direction
    Then the TDP reports passed without direction
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   |
      | not passed              |
      | operationally disturbed |

  @SD-2.3.4 @OP-07
  Scenario Outline: A further wheel in the same direction restarts the delay
    Given the TDP is <state>
    When a wheel passes the TDP <direction>
    Then the TDP reports passed <direction>
    When a wheel passes the TDP <direction> late in the TDP delay
    And the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   | direction                   |
      | not passed              | in reference direction      |
      | not passed              | against reference direction |
      | operationally disturbed | in reference direction      |
      | operationally disturbed | against reference direction |

  @SD-2.3.4
  Scenario Outline: An undefined pattern after a wheel restarts the delay
    Given the TDP is <state>
    When a wheel passes the TDP <direction>
    Then the TDP reports passed <direction>
    When the TDP detects an undefined pattern late in the TDP delay
    And the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   | direction                   |
      | not passed              | in reference direction      |
      | not passed              | against reference direction |
      | operationally disturbed | in reference direction      |
      | operationally disturbed | against reference direction |

  @SD-2.3.5
  Scenario Outline: A wheel in the other direction is reported and restarts the delay
    Given the TDP is <state>
    When a wheel passes the TDP <first>
    Then the TDP reports passed <first>
    When a wheel passes the TDP <second> late in the TDP delay
    Then the TDP reports passed <second>
    When the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   | first                       | second                      |
      | not passed              | in reference direction      | against reference direction |
      | not passed              | against reference direction | in reference direction      |
      | operationally disturbed | in reference direction      | against reference direction |
      | operationally disturbed | against reference direction | in reference direction      |

  @SD-2.3.6
  Scenario Outline: A further wheel without direction restarts the delay
    Given the TDP is <state>
    When a wheel passes the TDP without direction
    Then the TDP reports passed without direction
    When a wheel passes the TDP without direction late in the TDP delay
    And the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   |
      | not passed              |
      | operationally disturbed |

  @SD-2.3.6
  Scenario Outline: An undefined pattern after a wheel without direction restarts the delay
    Given the TDP is <state>
    When a wheel passes the TDP without direction
    Then the TDP reports passed without direction
    When the TDP detects an undefined pattern late in the TDP delay
    And the TDP delay runs out
    Then the TDP reports not passed

    Examples:
      | state                   |
      | not passed              |
      | operationally disturbed |

  @SD-2.3.7
  Scenario: A critical failure is reported
    Given the TDP is not passed
    When a critical failure occurs
    Then the TDP reports disturbed

  @SD-2.3.7
  Scenario: A critical failure stops the delay
    Given a wheel passes the TDP
    And the TDP reports passed
    When a critical failure occurs
    Then the TDP reports disturbed
    When the TDP delay would have run out
    Then nothing is reported

  @SD-2.3.8
  Scenario: A critical failure is revoked
    Given the TDP is technically disturbed
    When the critical failure is revoked
    Then the TDP reports not passed

  @SD-2.3.9
  Scenario Outline: A wheel soon after an undefined pattern is a passing
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And a wheel passes the TDP <direction> late in the undefined pattern delay
    Then the TDP reports passed <direction>
    When the TDP delay runs out
    Then the TDP reports not passed
    When the undefined pattern delay would have run out
    Then nothing is reported

    Examples:
      | direction                   |
      | in reference direction      |
      | against reference direction |

  @SD-2.3.10 @OP-23
  Scenario: An undefined pattern alone disturbs the TDP
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And the undefined pattern delay runs out
    Then the TDP reports disturbed

  @SD-2.3.11
  Scenario: A wheel without direction soon after an undefined pattern is a passing
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And a wheel passes the TDP without direction late in the undefined pattern delay
    Then the TDP reports passed without direction
    When the TDP delay runs out
    Then the TDP reports not passed
    When the undefined pattern delay would have run out
    Then nothing is reported
