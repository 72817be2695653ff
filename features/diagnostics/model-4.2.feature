Feature: SDI-TDS 4.2 model
  One case for each row of Eu.Doc.81 v4.2. An optional attribute may be absent, but not wrong.

  Background:
    Given the diagnostics are of version 4.2

  Scenario Outline: Class
    When the diagnostic model is searched for <name>
    Then it is there as a class

    Examples:
      | name                                                  |
      | DetectionDevice                                       |
      | DetectionDevicePunctiformPresenceDetectorLightBarrier |
      | DetectionDeviceLinear                                 |
      | DetectionDeviceLinearLoop                             |
      | DetectionDeviceLinearTrackCircuit                     |
      | DetectionDeviceCountingHead                           |
      | DetectionDevicePunctiform                             |
      | DetectionDevicePunctiformCountingHeadMagnetic         |
      | DetectionDevicePunctiformPresenceSensor               |
      | TrainDetectionPoint                                   |
      | TrainDetectionSystem                                  |
      | TvpSection                                            |
      | TvpSectionAxleCounter                                 |
      | TvpSectionTrackCircuit                                |
      | LogEventTvpSectionAxleCounterCommand                  |
      | LogEventTvpSectionAxleCounterSweepingFails            |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy    |
      | DetectionDevicePunctiformPresenceDetectorMagnetic     |

  Scenario Outline: Attribute
    When the diagnostic model is searched for <name>
    Then it is there as <optionality> <type>

    Examples:
      | name                                                                         | optionality | type                           |
      | DetectionDevice.isActive                                                     | mandatory   | Boolean                        |
      | DetectionDevice.isInputSignalFailure                                         | mandatory   | Boolean                        |
      | DetectionDevice.statusTechnical                                              | mandatory   | StatusTechnical                |
      | DetectionDevice.statusTechnicalManufacturerSpecificMessage                   | optional    | MultiStateDiscreteTypeSupplier |
      | DetectionDeviceLinear.isVehicleDetected                                      | mandatory   | Boolean                        |
      | DetectionDeviceLinearTrackCircuit.circuitConnectionStatus                    | mandatory   | CircuitConnectionStatus        |
      | DetectionDeviceLinearTrackCircuit.qualityOfTransmission                      | mandatory   | QualityOfTransmission          |
      | DetectionDeviceLinearTrackCircuit.receiverThreshold                          | mandatory   | Real                           |
      | DetectionDeviceLinearTrackCircuit.statusReceiver                             | mandatory   | StatusReceiver                 |
      | DetectionDeviceLinearTrackCircuit.statusTransmitter                          | mandatory   | StatusTransmitter              |
      | DetectionDeviceLinearTrackCircuit.unitReceiverThreshold                      | mandatory   | UnitReceiverThreshold          |
      | DetectionDeviceCountingHead.counterAxlesAgainstReferenceDirection            | mandatory   | Long                           |
      | DetectionDeviceCountingHead.counterAxlesReferenceDirection                   | mandatory   | Long                           |
      | DetectionDeviceCountingHead.counterUndefinedPattern                          | mandatory   | Long                           |
      | DetectionDevicePunctiform.index                                              | mandatory   | Integer                        |
      | DetectionDevicePunctiformCountingHeadMagnetic.driftStatus                    | optional    | DriftStatus                    |
      | DetectionDevicePunctiformCountingHeadMagnetic.isMagneticFieldFailure         | mandatory   | Boolean                        |
      | DetectionDevicePunctiformPresenceSensor.counterSensorActivation              | mandatory   | Long                           |
      | TrainDetectionPoint.operationalIdentifier                                    | mandatory   | Byte [20]                      |
      | TrainDetectionPoint.directionOfPassing                                       | mandatory   | DirectionOfPassing             |
      | TrainDetectionPoint.passingStatus                                            | mandatory   | PassingStatus                  |
      | TvpSection.isFailureOperational                                              | mandatory   | Boolean                        |
      | TvpSection.isFailureTechnical                                                | mandatory   | Boolean                        |
      | TvpSection.operationalIdentifier                                             | mandatory   | Byte [20]                      |
      | TvpSection.statusTechnical                                                   | mandatory   | StatusTechnical                |
      | TvpSection.statusTechnicalManufacturerSpecificMessage                        | optional    | MultiStateDiscreteTypeSupplier |
      | TvpSectionAxleCounter.fillingLevelBeforeDrfcOrFc                             | mandatory   | Integer                        |
      | TvpSectionAxleCounter.counterDrfcFc                                          | mandatory   | Long                           |
      | TvpSectionAxleCounter.fillingLevel                                           | mandatory   | Integer                        |
      | TvpSectionAxleCounter.abilitytoFCStatus                                      | mandatory   | AbilityToFCStatus              |
      | TvpSectionAxleCounter.changeTrigger                                          | mandatory   | ChangeTrigger                  |
      | TvpSectionAxleCounter.occupancyStatus                                        | mandatory   | OccupancyStatus                |
      | TvpSectionTrackCircuit.POMFailureStatus                                      | optional    | TvpSectionPomStatus            |
      | TvpSectionTrackCircuit.tvpSectionStatusTrackCircuit                          | mandatory   | TvpSectionStatusTrackCircuit   |
      | TvpSectionTrackCircuit.powerSupplyStatus                                     | mandatory   | TvpSectionPowerSupplyStatus    |
      | TvpSectionTrackCircuit.sweepingTrainRequired                                 | mandatory   | SweepingStatus                 |
      | LogEventTvpSectionAxleCounterCommand.commandReceived                         | mandatory   | TvpSectionCommandType          |
      | LogEventTvpSectionAxleCounterCommand.commandTriggeredByRole                  | mandatory   | CommandTriggeredByRole         |
      | LogEventTvpSectionAxleCounterCommand.fillingLevel                            | mandatory   | Integer                        |
      | LogEventTvpSectionAxleCounterCommand.isRejected                              | mandatory   | Boolean                        |
      | LogEventTvpSectionAxleCounterSweepingFails.sweepingFailureReason             | mandatory   | SweepingFailureReason          |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy.measuredReceiverSignal    | mandatory   | Real [*]                       |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy.measuredTransmitterSignal | mandatory   | Real [*]                       |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy.samplingInterval          | mandatory   | Real                           |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy.unitReceiverSignal        | mandatory   | UnitReceiverSignal             |
      | LogEventDetectionDeviceLinearTrackCircuitOccupancy.unitTransmitterSignal     | mandatory   | UnitTransmitterSignal          |
      | DetectionDevicePunctiformPresenceDetectorMagnetic.driftStatus                | mandatory   | DriftStatus                    |
      | DetectionDevicePunctiformPresenceDetectorMagnetic.isMagneticBuildUpFailure   | mandatory   | Boolean                        |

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
      | TvpSectionStatusTrackCircuit |
      | AbilityToFCStatus            |
      | ChangeTrigger                |
      | OccupancyStatus              |
      | TvpSectionPowerSupplyStatus  |
      | CircuitConnectionStatus      |
      | DirectionOfPassing           |
      | PassingStatus                |
      | QualityOfTransmission        |
      | StatusReceiver               |
      | StatusTransmitter            |
      | SweepingStatus               |
      | UnitReceiverSignal           |
      | UnitReceiverThreshold        |
      | UnitTransmitterSignal        |

  Scenario Outline: Literal
    When the diagnostic model is searched for <name>
    Then it is there as the number <value>

    Examples:
      | name                                                            | value |
      | CommandTriggeredByRole.Maintainer                               | 1     |
      | CommandTriggeredByRole.Interlocking                             | 2     |
      | CommandTriggeredByRole.Internal                                 | 3     |
      | DriftStatus.Unknown                                             | 0     |
      | DriftStatus.NotOutOfTolerance                                   | 1     |
      | DriftStatus.OutOfToleranceUnspecifiedLimit                      | 2     |
      | DriftStatus.OutOfToleranceLowerLimit                            | 3     |
      | DriftStatus.OutOfToleranceUpperLimit                            | 4     |
      | DriftStatus.Failed                                              | 5     |
      | SweepingFailureReason.IncorrectCountOfSweepingTrain             | 1     |
      | SweepingFailureReason.TimeoutExpired                            | 2     |
      | SweepingFailureReason.DetectionPointNotPermittedForFC-P-AorFC-P | 3     |
      | SweepingFailureReason.Intentionally deleted                     | 4     |
      | SweepingFailureReason.OutgoingAxleBeforeMinimumTimer            | 5     |
      | SweepingFailureReason.ProcessCancelled                          | 6     |
      | TvpSectionCommandType.FC-UReceived                              | 1     |
      | TvpSectionCommandType.FC-CReceived                              | 2     |
      | TvpSectionCommandType.FC-P-AReceived                            | 3     |
      | TvpSectionCommandType.FC-PReceived                              | 4     |
      | TvpSectionCommandType.DRFC                                      | 5     |
      | TvpSectionCommandType.UpdateFillingLevel                        | 6     |
      | TvpSectionPomStatus.Unknown                                     | 0     |
      | TvpSectionPomStatus.Ok                                          | 1     |
      | TvpSectionPomStatus.Nok                                         | 2     |
      | TvpSectionStatusTrackCircuit.Unknown                            | 0     |
      | TvpSectionStatusTrackCircuit.Vacant                             | 1     |
      | TvpSectionStatusTrackCircuit.Occupied                           | 2     |
      | TvpSectionStatusTrackCircuit.TechnicallyDisturbed               | 3     |
      | AbilityToFCStatus.NotAble                                       | 1     |
      | AbilityToFCStatus.Able                                          | 2     |
      | ChangeTrigger.PassingDetected                                   | 1     |
      | ChangeTrigger.CommandFromEIL                                    | 2     |
      | ChangeTrigger.CommandFromMaintainer                             | 3     |
      | ChangeTrigger.TechnicalFailure                                  | 4     |
      | ChangeTrigger.InitialSectionState                               | 5     |
      | ChangeTrigger.InternalTrigger                                   | 6     |
      | ChangeTrigger.NotApplicable                                     | 7     |
      | OccupancyStatus.Vacant                                          | 1     |
      | OccupancyStatus.Occupied                                        | 2     |
      | OccupancyStatus.Disturbed                                       | 3     |
      | OccupancyStatus.WaitingForASweepingTrain                        | 4     |
      | OccupancyStatus.WaitingForAnAcknowledgement                     | 5     |
      | OccupancyStatus.SweepingTrainDetected                           | 6     |
      | TvpSectionPowerSupplyStatus.Unknown                             | 0     |
      | TvpSectionPowerSupplyStatus.Ok                                  | 1     |
      | TvpSectionPowerSupplyStatus.Nok                                 | 2     |
      | CircuitConnectionStatus.Unknown                                 | 0     |
      | CircuitConnectionStatus.CircuitConnectionOk                     | 1     |
      | CircuitConnectionStatus.CircuitConnectionNokNoReason            | 2     |
      | CircuitConnectionStatus.CircuitConnectionNokIsolatedJointBroken | 3     |
      | DirectionOfPassing.Unknown                                      | 0     |
      | DirectionOfPassing.InReferenceDirection                         | 1     |
      | DirectionOfPassing.AgainstReferenceDirection                    | 2     |
      | DirectionOfPassing.WithoutDirection                             | 3     |
      | PassingStatus.Unknown                                           | 0     |
      | PassingStatus.NotPassed                                         | 1     |
      | PassingStatus.Passed                                            | 2     |
      | PassingStatus.Disturbed                                         | 3     |
      | QualityOfTransmission.Unknown                                   | 0     |
      | QualityOfTransmission.Ok                                        | 1     |
      | QualityOfTransmission.Nok                                       | 2     |
      | StatusReceiver.Unknown                                          | 0     |
      | StatusReceiver.Ok                                               | 1     |
      | StatusReceiver.Nok                                              | 2     |
      | StatusTransmitter.Unknown                                       | 0     |
      | StatusTransmitter.Ok                                            | 1     |
      | StatusTransmitter.Nok                                           | 2     |
      | SweepingStatus.Unknown                                          | 0     |
      | SweepingStatus.NoSweepingRequired                               | 1     |
      | SweepingStatus.SweepingRequired                                 | 2     |
      | SweepingStatus.NotApplicable                                    | 3     |
      | UnitReceiverSignal.Unknown                                      | 0     |
      | UnitReceiverSignal.Current                                      | 1     |
      | UnitReceiverSignal.Voltage                                      | 2     |
      | UnitReceiverSignal.Resistance                                   | 3     |
      | UnitReceiverThreshold.Unknown                                   | 0     |
      | UnitReceiverThreshold.Current                                   | 1     |
      | UnitReceiverThreshold.Voltage                                   | 2     |
      | UnitReceiverThreshold.Resistance                                | 3     |
      | UnitTransmitterSignal.Unknown                                   | 0     |
      | UnitTransmitterSignal.Current                                   | 1     |
      | UnitTransmitterSignal.Voltage                                   | 2     |
