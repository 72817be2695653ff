Feature: SDI-TDS connection

  @Eu.TDS.s3.2.1-SDI
  Scenario: The maintenance system finds the TDS
    Then the server presents the profile's version of SDI-TDS
