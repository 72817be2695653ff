Feature: SDI-TDS 4.0 model
  One case for each row of Eu.Doc.81 v4.0. An optional attribute may be absent, but not wrong.

  Background:
    Given the diagnostics are of version 4.0

  Scenario Outline: Class
    When the diagnostic model is searched for <name>
    Then it is there as a class

    Examples:
      | name                                       |
      | Tds                                        |
      | TdsLightBarrier                            |
      | TdsLinear                                  |
      | TdsLinearLoop                              |
      | TdsLinearTrackCircuit                      |
      | TdsPunctiformAxleCounter                   |
      | TdsPunctiform                              |
      | TdsPunctiformAxleCounterMagnetic           |
      | TdsPunctiformWheelSensor                   |
      | TrainDetectionPoint                        |
      | TrainDetectionSystem                       |
      | TvpSection                                 |
      | TvpSectionAxleCounter                      |
      | TvpSectionTrackCircuit                     |
      | LogEventTvpSectionAxleCounterCommand       |
      | LogEventTvpSectionAxleCounterSweepingFails |

  Scenario Outline: Attribute
    When the diagnostic model is searched for <name>
    Then it is there as <optionality> <type>

    Examples:
      | name                                                              | optionality | type                           |
      | Tds.isActive                                                      | mandatory   | Boolean                        |
      | Tds.isReadingFailure                                              | mandatory   | Boolean                        |
      | Tds.statusTechnical                                               | mandatory   | StatusTechnical                |
      | Tds.statusTechnicalManufacturerSpecificMessage                    | optional    | MultiStateDiscreteTypeSupplier |
      | TdsLinear.isVehicleDetected                                       | mandatory   | Boolean                        |
      | TdsPunctiformAxleCounter.counterAxlesAgainstReferenceDirection    | mandatory   | Long                           |
      | TdsPunctiformAxleCounter.counterAxlesReferenceDirection           | mandatory   | Long                           |
      | TdsPunctiformAxleCounter.counterUninterpretableOrUndefinedPattern | mandatory   | Long                           |
      | TdsPunctiform.index                                               | mandatory   | Integer                        |
      | TdsPunctiformAxleCounterMagnetic.driftStatus                      | mandatory   | DriftStatus                    |
      | TdsPunctiformAxleCounterMagnetic.isMagneticFieldBuildUpFailure    | mandatory   | Boolean                        |
      | TdsPunctiformWheelSensor.isWheelDetected                          | mandatory   | Boolean                        |
      | TrainDetectionPoint.operationalIdentifier                         | mandatory   | Byte                           |
      | TvpSection.isFailureOperational                                   | mandatory   | Boolean                        |
      | TvpSection.isFailureTechnical                                     | mandatory   | Boolean                        |
      | TvpSection.operationalIdentifier                                  | mandatory   | Byte                           |
      | TvpSection.statusTechnical                                        | mandatory   | StatusTechnical                |
      | TvpSection.statusTechnicalManufacturerSpecificMessage             | optional    | MultiStateDiscreteTypeSupplier |
      | TvpSectionAxleCounter.axleCounterBeforeTriggered                  | mandatory   | Integer                        |
      | TvpSectionAxleCounter.counterDrfcFc                               | mandatory   | Long                           |
      | TvpSectionAxleCounter.fillingLevel                                | mandatory   | Integer                        |
      | TvpSectionAxleCounter.isFillingLevelNegative                      | mandatory   | Boolean                        |
      | TvpSectionAxleCounter.isInitialState                              | mandatory   | Boolean                        |
      | TvpSectionAxleCounter.status                                      | mandatory   | TvpSectionStatusAxleCounter    |
      | TvpSectionTrackCircuit.pomStatus                                  | mandatory   | TvpSectionPomStatus            |
      | TvpSectionTrackCircuit.status                                     | mandatory   | TvpSectionStatusTrackCircuit   |
      | LogEventTvpSectionAxleCounterCommand.commandReceived              | mandatory   | TvpSectionCommandType          |
      | LogEventTvpSectionAxleCounterCommand.commandTriggeredByRole       | mandatory   | CommandTriggeredByRole         |
      | LogEventTvpSectionAxleCounterCommand.fillingLevel                 | mandatory   | Integer                        |
      | LogEventTvpSectionAxleCounterCommand.isRejected                   | mandatory   | Boolean                        |
      | LogEventTvpSectionAxleCounterSweepingFails.SweepingFailureReason  | mandatory   | SweepingFailureReason          |

  Scenario Outline: Enumeration
    When the diagnostic model is searched for <name>
    Then it is there as an enumeration

    Examples:
      | name                         |
      | CommandTriggeredByRole       |
      | DriftStatus                  |
      | SweepingFailureReason        |
      | TvpSectionCommandType        |
      | TvpSectionPomStatus          |
      | TvpSectionStatusAxleCounter  |
      | TvpSectionStatusTrackCircuit |
      | TvpSectionUnitInputType      |

  Scenario Outline: Literal
    When the diagnostic model is searched for <name>
    Then it is there as the number <value>

    Examples:
      | name                                                                 | value |
      | CommandTriggeredByRole.Maintainer                                    | 1     |
      | CommandTriggeredByRole.Interlocking                                  | 2     |
      | DriftStatus.Unknown                                                  | 0     |
      | DriftStatus.NotOutOfTolerance                                        | 1     |
      | DriftStatus.OutOfToleranceUnspecifiedLimit                           | 2     |
      | DriftStatus.OutOfToleranceLowerLimit                                 | 3     |
      | DriftStatus.OutOfToleranceUpperLimit                                 | 4     |
      | SweepingFailureReason.IncorrectCountOfSweepingTrain                  | 1     |
      | SweepingFailureReason.TimeoutExpired                                 | 2     |
      | SweepingFailureReason.DetectionPointNotPermittedForFC-P-AorFC-P      | 3     |
      | SweepingFailureReason.Intentionally deleted                          | 4     |
      | SweepingFailureReason.OutgoingAxleBeforeMinimumTimer                 | 5     |
      | SweepingFailureReason.ProcessCancelled                               | 6     |
      | TvpSectionCommandType.FC-UReceived                                   | 1     |
      | TvpSectionCommandType.FC-CReceived                                   | 2     |
      | TvpSectionCommandType.FC-P-AReceived                                 | 3     |
      | TvpSectionCommandType.FC-PRReceived                                  | 4     |
      | TvpSectionCommandType.DRFC                                           | 5     |
      | TvpSectionCommandType.UpdateFillingLevel                             | 6     |
      | TvpSectionPomStatus.Unknown                                          | 0     |
      | TvpSectionPomStatus.Ok                                               | 1     |
      | TvpSectionPomStatus.Nok                                              | 2     |
      | TvpSectionStatusAxleCounter.Vacant                                   | 1     |
      | TvpSectionStatusAxleCounter.OccupiedAndNotAbleToFC                   | 2     |
      | TvpSectionStatusAxleCounter.OccupiedAndAbleToFC                      | 3     |
      | TvpSectionStatusAxleCounter.OperationallyDisturbedAndNotAbleToFC     | 4     |
      | TvpSectionStatusAxleCounter.OperationallyDisturbedAndAbleToFC        | 5     |
      | TvpSectionStatusAxleCounter.TechnicallyDisturbed                     | 6     |
      | TvpSectionStatusAxleCounter.WaitingForSweepingTrainAfterFC-P-AorFC-P | 7     |
      | TvpSectionStatusAxleCounter.WaitingForAcknowledgmentAfterFC-P-A      | 8     |
      | TvpSectionStatusAxleCounter.SweepingTrainDetected                    | 9     |
      | TvpSectionStatusTrackCircuit.Vacant                                  | 1     |
      | TvpSectionStatusTrackCircuit.Occupied                                | 2     |
      | TvpSectionStatusTrackCircuit.TechnicallyDisturbed                    | 3     |
      | TvpSectionUnitInputType.Current                                      | 1     |
      | TvpSectionUnitInputType.Voltage                                      | 2     |
