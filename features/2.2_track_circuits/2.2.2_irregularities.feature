Feature: 2.2.2 Irregularities with track circuits
  Critical failures, and the power supply as the POM sees it.

  @SD-2.2.2.1
  Scenario: A failure is revoked while occupied with the power OK
    Given the track circuit is occupied with power OK
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports occupied with power OK

  @SD-2.2.2.1
  Scenario: A wheel that entered during a failure is reported after it
    Given the track circuit is vacant with power OK
    And the track circuit has failed
    When a wheel enters the track circuit
    Then nothing is reported
    When the critical failure is revoked
    Then the track circuit reports occupied with power OK

  @SD-2.2.2.2
  Scenario: A failure is revoked while occupied with the power NOK
    Given the track circuit is occupied with power NOK
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports occupied with power NOK

  @SD-2.2.2.2
  Scenario: A failure is revoked while vacancy cannot be detected
    Given the track circuit is vacant with power OK
    And the power fails so that vacancy cannot be detected
    And the track circuit reports occupied with power NOK
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports occupied with power NOK

  @SD-2.2.2.3
  Scenario: A failure is revoked while vacant with the power OK
    Given the track circuit is vacant with power OK
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports vacant with power OK

  @SD-2.2.2.3
  Scenario: A wheel that left during a failure is gone after it
    Given the track circuit is occupied with power OK
    And the track circuit has failed
    When the last wheel leaves the track circuit
    Then nothing is reported
    When the critical failure is revoked
    Then the track circuit reports vacant with power OK

  @SD-2.2.2.4 @OP-31
  Scenario: A failure is revoked while vacant with the power NOK
    Given the track circuit is vacant with power NOK
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports vacant with power NOK

  @SD-2.2.2.5 @OP-29
  Scenario: A failure occurs while vacant with the power OK
    Given the track circuit is vacant with power OK
    When a critical failure occurs
    Then the track circuit reports disturbed with power OK

  @SD-2.2.2.6 @OP-29
  Scenario: A failure occurs while vacant with the power NOK
    Given the track circuit is vacant with power NOK
    When a critical failure occurs
    Then the track circuit reports disturbed with power NOK

  @SD-2.2.2.7 @OP-29
  Scenario: A failure occurs while occupied with the power OK
    Given the track circuit is occupied with power OK
    When a critical failure occurs
    Then the track circuit reports disturbed with power OK

  @SD-2.2.2.8 @OP-29
  Scenario: A failure occurs while occupied with the power NOK
    Given the track circuit is occupied with power NOK
    When a critical failure occurs
    Then the track circuit reports disturbed with power NOK

  @SD-2.2.2.9 @OP-29
  Scenario: The power fails during a failure
    Given the track circuit is vacant with power OK
    And the track circuit has failed
    When the POM reports power NOK
    Then the track circuit reports disturbed with power NOK

  @SD-2.2.2.10 @OP-29
  Scenario: The power returns during a failure
    Given the track circuit is occupied with power NOK
    And the track circuit has failed
    When the POM reports power OK
    Then the track circuit reports disturbed with power OK

  @SD-2.2.2.11 @OP-31
  Scenario: The power fails while vacant
    Given the track circuit is vacant with power OK
    When the POM reports power NOK
    Then the track circuit reports vacant with power NOK

  @SD-2.2.2.12 @OP-31
  Scenario: The power fails and takes the proof of vacancy with it
    Given the track circuit is vacant with power OK
    When the power fails so that vacancy cannot be detected
    Then the track circuit reports occupied with power NOK

  @SD-2.2.2.13 @OP-31
  Scenario: The power returns while vacant
    Given the track circuit is vacant with power NOK
    When the POM reports power OK
    Then the track circuit reports vacant with power OK

  @SD-2.2.2.14 @Eu.TDS.7369
  Scenario: The power fails while occupied
    Given the track circuit is occupied with power OK
    When the POM reports power NOK
    Then the track circuit reports occupied with power NOK

  @SD-2.2.2.15
  Scenario: The power returns while occupied
    Given the track circuit is occupied with power NOK
    When the POM reports power OK
    Then the track circuit reports occupied with power OK

  @SD-2.2.2.16 @OP-31
  Scenario: The power returns and the proof of vacancy with it
    Given the track circuit is vacant with power OK
    And the power fails so that vacancy cannot be detected
    And the track circuit reports occupied with power NOK
    When the power returns so that vacancy can be detected
    Then the track circuit reports vacant with power OK

  @SD-2.2.2.17
  Scenario: A failure is revoked while occupied, without a POM
    Given the track circuit has no POM
    And the track circuit is occupied
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports occupied

  @SD-2.2.2.17
  Scenario: A wheel that entered during a failure is reported after it, without a POM
    Given the track circuit has no POM
    And the track circuit has failed
    When a wheel enters the track circuit
    Then nothing is reported
    When the critical failure is revoked
    Then the track circuit reports occupied

  @SD-2.2.2.18
  Scenario: A failure is revoked while vacant, without a POM
    Given the track circuit has no POM
    And the track circuit is vacant
    And the track circuit has failed
    When the critical failure is revoked
    Then the track circuit reports vacant

  @SD-2.2.2.18
  Scenario: A wheel that left during a failure is gone after it, without a POM
    Given the track circuit has no POM
    And the track circuit is occupied
    And the track circuit has failed
    When the last wheel leaves the track circuit
    Then nothing is reported
    When the critical failure is revoked
    Then the track circuit reports vacant

  @SD-2.2.2.19 @OP-29
  Scenario: A failure occurs while vacant, without a POM
    Given the track circuit has no POM
    And the track circuit is vacant
    When a critical failure occurs
    Then the track circuit reports disturbed

  @SD-2.2.2.20 @OP-29
  Scenario: A failure occurs while occupied, without a POM
    Given the track circuit has no POM
    And the track circuit is occupied
    When a critical failure occurs
    Then the track circuit reports disturbed
