"""The reference's diagnostics: what a simulated device shows of itself, as SDI-TDS values and events."""

import math
import threading
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from tds_core import introspection
from tds_core.catalogue import sdi
from tds_core.diagnostics import Event, Survey, Value
from tds_core.profile import Profile, TrackCircuit
from tds_core.telegrams import Ability, Disturbance, Occupancy, OccupancyStatus, TdpStatus, Trigger
from tds_reference.diagnostics.address_plan import AddressPlan, PlannedObject, browse_name, built_in

COMMANDS = {"FC-U": 1, "FC-C": 2, "FC-P-A": 3, "FC-P": 4, "DRFC": 5, "UFL": 6}
ROLES = {"maintainer": 1, "interlocking": 2, "internal": 3}
UNKNOWN, OK, NOT_OK, FAILURE_CRITICAL, VOLTAGE, NOT_APPLICABLE = 0, 1, 2, 4, 2, 7
LARGEST_LEVEL = 0xFFFF
KEPT_EVENTS = 1000

# The simulation has no analogue side, so these stand for healthy equipment.
CONSTANTS = {
    "isActive": True,
    "statusTechnicalManufacturerSpecificMessage": (0,),
    "isMagneticFieldFailure": False,
    "isMagneticFieldBuildUpFailure": False,
    "isMagneticBuildUpFailure": False,
    "isWheelDetected": False,  # a simulated wheel passes in an instant
    "driftStatus": OK,
    "circuitConnectionStatus": OK,
    "qualityOfTransmission": OK,
    "statusReceiver": OK,
    "statusTransmitter": OK,
    "receiverThreshold": 1.5,
    "unitReceiverThreshold": VOLTAGE,
    "sweepingTrainRequired": 3,
}
SIGNALS = ((0.25, 0.25), (6.0, 6.0), 50.0, VOLTAGE, VOLTAGE)
COUNTED_WHEELS = {
    "counterAxlesReferenceDirection": "reference",
    "counterAxlesAgainstReferenceDirection": "against",
    "counterUndefinedPattern": "undefined",
    "counterUninterpretableOrUndefinedPattern": "undefined",
    "counterSensorActivation": "any",
}


class ReferenceDiagnostics:
    """A `DiagnosticLink` with no socket under it. One thread may drive the device while another reads."""

    def __init__(self, profile: Profile, device: introspection.Introspection) -> None:
        assert profile.diagnostics is not None
        self._profile, self._device = profile, device
        self._address_plan = AddressPlan(profile, profile.diagnostics.version)
        self._version = profile.diagnostics.version
        self._indexes = {point: index for index, point in enumerate(profile.at_point, 1)}
        self._lock = threading.Lock()
        self._snapshots = {name: device.snapshot(name) for name in profile.elements}
        self._wheels: Counter[tuple[str | None, str]] = Counter()
        self._clearings: Counter[str] = Counter()
        self._levels_before: dict[str, int] = {}
        self._events: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self._changed: set[str] = set()
        self._nodes: dict[str, list[str]] = {}
        for node, (place, _) in self._address_plan.variables.items():
            self._nodes.setdefault(place.element.id, []).append(node)
        self.on_change: Callable[[], object] = lambda: None
        device.watch(self._notice)

    def connect(self) -> Survey:
        survey = self._address_plan.survey()
        instances = []
        for instance in survey.instances:
            with self._lock:
                variables = tuple(replace(each, value=self._value(each.node)) for each in instance.variables)
            instances.append(replace(instance, variables=variables))
        return replace(survey, instances=tuple(instances))

    def close(self) -> None:
        """There is nothing to release."""

    def read(self, nodes: Sequence[str]) -> list[Value]:
        with self._lock:
            return [self._value(node) for node in nodes]

    def events(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]

    def pause(self) -> float:
        return math.inf  # real time changes nothing here

    def changed_nodes(self) -> list[str]:
        """The variables that may have changed since the last call."""
        with self._lock:
            changed, self._changed = self._changed, set()
        return [node for element in changed for node in self._nodes[element]]

    def _notice(self, notice: introspection.Notice) -> None:
        with self._lock:
            match notice:
                case introspection.ElementChanged(element):
                    self._look_at(element)
                case introspection.WheelSeen(point, direction):
                    self._wheels.update([(point, direction), (point, "any")])
                    self._changed.update(element.id for element in self._profile.at_point[point])
                case introspection.CommandHandled() if notice.command in COMMANDS:
                    self._command(notice)
                case introspection.SweepFailed(section, _, reason):
                    self._raise(sdi.SWEEPING_EVENT, section, int(reason))
                case introspection.TrackCircuitChanged(section, occupied=False) if self._version != "4.0":
                    self._raise(sdi.OCCUPANCY_EVENT, section, *SIGNALS)
                case introspection.Restarted():
                    self._restart()
        self.on_change()

    def _look_at(self, element: str) -> None:
        self._snapshots[element] = self._device.snapshot(element)
        self._changed.add(element)

    def _command(self, handled: introspection.CommandHandled) -> None:
        level = self._level(handled.filling_level)
        if not handled.rejected and handled.command != "UFL":
            self._clearings[handled.section] += 1
            self._levels_before[handled.section] = level
            self._changed.add(handled.section)
        if handled.source != "internal" or self._version != "4.0":  # 4.0 has no such role
            command, role = COMMANDS[handled.command], ROLES[handled.source]
            self._raise(sdi.COMMAND_EVENT, handled.section, command, role, level, handled.rejected)

    def _restart(self) -> None:
        if self._version != "4.0":  # 4.0 counts from the first installation
            for memory in (self._wheels, self._clearings, self._levels_before):
                memory.clear()
        for element in self._profile.elements:
            self._look_at(element)

    def _raise(self, number: int, section: str, *data: Any) -> None:
        attributes = self._address_plan.model.class_at(number).attributes
        fields = {
            browse_name(each): Value(datum, built_in(each))
            for each, datum in zip(attributes, data, strict=True)
        }
        self._events.append(
            Event(self._address_plan.lineage(number), self._address_plan.sections[section], fields)
        )

    def _level(self, count: int) -> int:
        """Returns a count as a filling level. The nodeset's is unsigned; 4.0 gives the sign apart."""
        return min(abs(count) if self._version == "4.0" else max(count, 0), LARGEST_LEVEL)

    def _value(self, node: str) -> Value:
        place, attribute = self._address_plan.variables[node]
        data = self._datum(place, attribute.name)
        return Value(status="BadOutOfService") if data is None else Value(data, built_in(attribute))

    def _datum(self, place: PlannedObject, name: str) -> Any:
        element, now = place.element, self._snapshots[place.element.id]
        has_pom = isinstance(element, TrackCircuit) and element.pom
        match name:
            case _ if name in CONSTANTS:
                return CONSTANTS[name]
            case _ if name in COUNTED_WHEELS:
                return self._wheels[place.point, COUNTED_WHEELS[name]]
            case "operationalIdentifier":
                return tuple(element.id.encode("latin-1").ljust(20, b"_"))
            case "index":
                return self._indexes[place.point or ""]
            case "statusTechnical":
                return FAILURE_CRITICAL if now.failed else OK
            case "isInputSignalFailure" | "isReadingFailure" | "isFailureTechnical":
                return now.failed
            case "isVehicleDetected":
                return now.occupied
            case "POMFailureStatus":
                return OK if has_pom else UNKNOWN
            case "powerSupplyStatus" | "pomStatus":
                return UNKNOWN if not has_pom else OK if now.power_ok else NOT_OK
            case "fillingLevel":
                return self._level(now.count)
            case "isFillingLevelNegative":
                return now.count < 0
            case "counterDrfcFc":
                return self._clearings[element.id]
            case "fillingLevelBeforeDrfcOrFc" | "axleCounterBeforeTriggered":
                return self._levels_before.get(element.id, 0)
        if isinstance(now.status, TdpStatus):
            return int(now.status.passing if name == "passingStatus" else now.status.direction)
        return now.status and _reported(now.status, name, isinstance(element, TrackCircuit))


def _reported(status: OccupancyStatus, name: str, is_track_circuit: bool) -> int:
    disturbed = status.occupancy is Occupancy.DISTURBED
    match name:
        case "isFailureOperational":
            return disturbed and status.disturbance is Disturbance.OPERATIONAL
        case "isInitialState":
            return status.trigger is Trigger.INITIAL_SECTION_STATE
        case "abilitytoFCStatus":
            return int(status.ability)
        case "changeTrigger":
            return NOT_APPLICABLE if status.trigger is Trigger.NOT_APPLICABLE else int(status.trigger)
        case "status" if not is_track_circuit:
            able = status.ability is Ability.ABLE
            if disturbed:
                return 6 if status.disturbance is Disturbance.TECHNICAL else 4 + able
            return {Occupancy.VACANT: 1, Occupancy.OCCUPIED: 2 + able}.get(
                status.occupancy, status.occupancy + 3
            )
    return int(status.occupancy)
