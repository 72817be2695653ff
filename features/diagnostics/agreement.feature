@last @companion
Feature: SDI-TDS agrees with SCI-TDS
  Whenever a case of any chapter has settled, its element's diagnostic status is compared with the last
  status telegram. A mismatch fails the case here, and leaves that case's own verdict alone.

  Scenario: The diagnostics of an axle counter section agree
    Given the section is vacant
    Then the diagnostics have agreed with SCI after every case

  Scenario: The diagnostics of a track circuit agree
    Given the track circuit is vacant
    Then the diagnostics have agreed with SCI after every case

  Scenario: The diagnostics of a TDP agree
    Given the TDP is not passed
    Then the diagnostics have agreed with SCI after every case
