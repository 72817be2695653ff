Feature: 2.2.1 Normal operation with track circuits
  A train passes through a section that works with a track circuit.

  @SD-2.2.1.1 @OP-30 @Eu.TDS.5417 @Eu.TDS.7369 @Eu.TDS.s3.2.1-TDS2
  Scenario: A train passes with the power OK
    Given the track circuit is vacant with power OK
    When a wheel enters the track circuit
    Then the track circuit reports occupied with power OK
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant with power OK

  @SD-2.2.1.2 @OP-30 @OP-31
  Scenario: A train passes with the power NOK
    Given the track circuit is vacant with power NOK
    When a wheel enters the track circuit
    Then the track circuit reports occupied with power NOK
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant with power NOK

  @SD-2.2.1.3 @OP-30 @Eu.TDS.5417 @Eu.TDS.7369 @Eu.TDS.s3.2.1-TDS2
  Scenario: A train passes where there is no POM
    Given the track circuit has no POM
    And the track circuit is vacant
    When a wheel enters the track circuit
    Then the track circuit reports occupied
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant
