Feature: Two elements at once
  Each element has its own state, timers and failure, whatever another one is doing.

  @Eu.TDS.4857
  Scenario: Two sections are swept at the same time
    Given the section is occupied and unable
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    And on the other section: FC-P has brought it to waiting for a sweeping train
    When the interlocking commands FC-P
    Then the section reports waiting for a sweeping train, caused by the interlocking
    When a wheel enters
    Then the section reports sweeping train detected, caused by a wheel

  @Eu.TDS.4857
  Scenario: A section counts at a point that it shares with a failed one
    Given the section is vacant
    And another section follows it along the track
    And on the other section: the section is technically disturbed
    And the failure has not spread to this section
    When a wheel enters at the other end
    Then the section reports occupied and unable, caused by a wheel
    When a wheel leaves
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.4857
  Scenario: The failure of another section is no reason for a rejection here
    Given the section is vacant
    And another section lies apart from it
    And on the other section: the section is technically disturbed
    And the failure has not spread to this section
    When the interlocking commands FC-C
    Then the command is rejected: operational

  @Eu.TDS.4857
  Scenario: The failure and repair of another section leave the count alone
    Given the section is occupied and unable
    And another section lies apart from it
    And on the other section: the section is technically disturbed
    And the failure has not spread to this section
    When on the other section: the critical failure is revoked
    Then on the other section: the section reports its initial state
    When 2 wheels leave
    And the notification delay runs out
    Then the section reports vacant, caused by a wheel

  @Eu.TDS.4857
  Scenario: The repair of another section does not end the failure here
    Given the section is vacant
    And another section lies apart from it
    And the section is technically disturbed
    And on the other section: the failure has not spread to this section
    And the critical failure is revoked
    And the section reports its initial state
    And on the other section: the section is technically disturbed
    And the failure has not spread to this section
    And a critical failure occurs
    And the section reports technically disturbed, caused by a technical failure
    When on the other section: the critical failure is revoked
    Then on the other section: the section reports its initial state
    When the critical failure is revoked
    Then the section reports its initial state

  @Eu.TDS.4858
  Scenario: The failure of another section does not end the inhibition time here
    Given the section is vacant
    And another section lies apart from it
    And on the other section: the section is technically disturbed
    And the failure has not spread to this section
    And on the other section: the critical failure is revoked
    And on the other section: the section reports its initial state
    And the section is occupied with the inhibition time running
    When on the other section: a critical failure occurs during the inhibition time
    Then on the other section: the section reports technically disturbed, caused by a technical failure
    When a probing command is given
    Then the command is rejected: operational

  @Eu.TDS.4857
  Scenario: A whole sweep of another section acknowledges nothing here
    Given the section is occupied and unable
    And FC-P-A has brought it to waiting for acknowledgement
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    When on the other section: FC-P-A has brought it to waiting for acknowledgement
    And on the other section: the interlocking gives the acknowledgement
    Then on the other section: the section reports vacant, caused by the interlocking
    When the interlocking gives the acknowledgement
    Then the section reports vacant, caused by the interlocking

  @Eu.TDS.4857 @OP-16
  Scenario Outline: Each of two sweeps keeps its own mode
    Given the section is occupied and unable
    And <here> has brought it to waiting for a sweeping train
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    When on the other section: <there> has brought it to waiting for a sweeping train
    And the interlocking commands Cancel
    Then the section reports occupied and unable, caused by the interlocking
    And <here> is reported failed: cancelled

    Examples:
      | here   | there  |
      | FC-P   | FC-P-A |
      | FC-P-A | FC-P   |

  @Eu.TDS.4857
  Scenario: The success of a sweep elsewhere clears nothing here
    Given the bench decides when a sweep is successful
    And another section lies apart from it
    And on the other section: the section is occupied and unable
    And on the other section: FC-P has brought it to waiting for a sweeping train
    And the section is occupied and unable
    And FC-P has brought it to sweeping train detected after a wheel has left with the inhibition time running
    When on the other section: the bench declares the sweep successful during the maximum sweeping time
    Then nothing is reported

  @Eu.TDS.4858
  Scenario: The end of another section's sweep does not stop the maximum sweeping time here
    Given another section lies apart from it
    And on the other section: the section is occupied and unable
    And on the other section: FC-P has brought it to waiting for a sweeping train
    And the section is occupied and unable
    And FC-P has brought it to sweeping train detected
    When on the other section: the interlocking commands Cancel during the maximum sweeping time
    Then on the other section: the section reports occupied and unable, caused by the interlocking
    And on the other section: FC-P is reported failed: cancelled
    When the maximum sweeping time runs out
    Then the section reports occupied and unable, caused by an internal trigger
    And FC-P is reported failed: timeout

  @Eu.TDS.4857
  Scenario: A sweeping train occupies the next section
    Given another section follows it along the track
    And the section is occupied and unable
    And FC-P has brought it to waiting for a sweeping train
    When 2 wheels enter
    Then the section reports sweeping train detected, caused by a wheel
    When the minimum sweeping time runs out
    And a wheel leaves
    Then on the other section: the section reports occupied and unable, caused by a wheel

  Scenario: A track circuit is observed while another is occupied
    Given the track circuit is vacant
    And there is another track circuit
    And on the other track circuit: the track circuit is occupied
    When a wheel enters the track circuit
    Then the track circuit reports occupied
    When on the other track circuit: the last wheel leaves the track circuit
    Then on the other track circuit: the track circuit reports vacant
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant

  Scenario: A track circuit is observed while another has failed
    Given the track circuit is vacant
    And there is another track circuit
    And on the other track circuit: the track circuit has failed
    And the failure has not spread to this section
    When a wheel enters the track circuit
    Then the track circuit reports occupied
    When the last wheel leaves the track circuit
    Then the track circuit reports vacant

  Scenario: A wheel at another TDP does not restart the delay here
    Given the TDP is not passed
    And there is another TDP
    When a wheel passes the TDP
    Then the TDP reports passed
    When on the other TDP: a wheel passes the TDP late in the TDP delay
    Then on the other TDP: the TDP reports passed
    When the TDP delay runs out
    Then the TDP reports not passed
    When on the other TDP: the TDP delay runs out
    Then on the other TDP: the TDP reports not passed
