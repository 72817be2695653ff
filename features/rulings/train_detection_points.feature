Feature: Rulings on train detection points
  What a disturbed TDP does with further patterns, wheels and failures.

  @OP-32
  Scenario: A second undefined pattern does not restart its delay
    Given the TDP is not passed
    When the TDP detects an undefined pattern
    And the TDP detects an undefined pattern late in the undefined pattern delay
    And the undefined pattern delay runs out
    Then the TDP reports disturbed

  @OP-32
  Scenario: An undefined pattern does not end a disturbance
    Given the TDP is operationally disturbed
    When the TDP detects an undefined pattern
    And the undefined pattern delay would have run out
    Then nothing is reported

  @OP-33
  Scenario: A failed TDP ignores wheels
    Given the TDP is operationally disturbed
    When a critical failure occurs
    Then the TDP may report disturbed again
    When a wheel passes the TDP
    And the TDP detects an undefined pattern
    Then nothing is reported
    When the critical failure is revoked
    Then the TDP reports not passed
