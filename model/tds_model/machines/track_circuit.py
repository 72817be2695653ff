"""A track circuit: observing it, and reporting it."""

from typing import NamedTuple

from tds_core.telegrams import Ability, Disturbance, Occupancy, OccupancyStatus, Pom, Trigger
from tds_model.machines.signals import (
    BOOTED,
    BOOTING,
    FAILURE,
    FALLING_BACK,
    GOING_DOWN,
    PDI_CLOSED,
    START_REPORT,
)
from tds_model.tables import ROOT, Machine, Transition, branch, entry, initial, row
from tds_model.terms import Emit, Is, Set, Var, When

DETECTED = Is("occupancy_detected")
POWER_FAILURE = Is("power_failure")
HAS_POM = Is("pom_used")


class _PomIds(NamedTuple):
    """Both machines repeat one pattern inside each occupancy, under different ids."""

    start: int
    to_nok: int
    to_ok: int
    to_none: int
    recovers: int
    fails: int
    in_nok: int
    in_ok: int
    in_none: int


def _observes_pom(state: str, occupancy: Occupancy, ids: _PomIds) -> tuple[Transition, ...]:
    junction, nok, ok, none = (f"{state}.{name}" for name in ("junction", "POM_NOK", "POM_OK", "WITHOUT_POM"))
    return (
        initial(ids.start, state, junction),
        branch(ids.to_nok, junction, nok, POWER_FAILURE & HAS_POM),
        branch(ids.to_ok, junction, ok, ~POWER_FAILURE & HAS_POM),
        branch(ids.to_none, junction, none),
        row(ids.recovers, nok, ok, When(~POWER_FAILURE)),
        row(ids.fails, ok, nok, When(POWER_FAILURE)),
        entry(ids.in_nok, nok, Set("occupancy", occupancy), Set("pom", Pom.NOK)),
        entry(ids.in_ok, ok, Set("occupancy", occupancy), Set("pom", Pom.OK)),
        entry(ids.in_none, none, Set("occupancy", occupancy), Set("pom", Pom.NOT_APPLICABLE)),
    )


def _reports_pom(state: str, occupancy: Occupancy, ids: _PomIds) -> tuple[Transition, ...]:
    junction, nok, ok, none = (f"{state}.{name}" for name in ("junction", "POM_NOK", "POM_OK", "WITHOUT_POM"))
    # The specification seems to swap the last two fields of a disturbed status (OP-29).
    disturbed = occupancy is Occupancy.DISTURBED
    disturbance = Disturbance.TECHNICAL if disturbed else Disturbance.NOT_APPLICABLE

    def reports(key: int, substate: str, pom: Pom) -> Transition:
        fields = (occupancy, Var("ability"), 0, pom, disturbance, Trigger.NOT_APPLICABLE)
        return entry(key, substate, Emit(OccupancyStatus, fields), ruling="OP-29" if disturbed else None)

    return (
        initial(ids.start, state, junction),
        branch(ids.to_nok, junction, nok, Is("pom", Pom.NOK)),
        branch(ids.to_ok, junction, ok, Is("pom", Pom.OK)),
        branch(ids.to_none, junction, none),
        row(ids.recovers, nok, ok, When(Is("pom", Pom.OK))),
        row(ids.fails, ok, nok, When(Is("pom", Pom.NOK))),
        reports(ids.in_nok, nok, Pom.NOK),
        reports(ids.in_ok, ok, Pom.OK),
        reports(ids.in_none, none, Pom.NOT_APPLICABLE),
    )


ALIVE = "ALIVE"
WAITING = "ALIVE.WAITING_FOR_BOOT"
OPERATING = "ALIVE.OPERATING"
TECHNICAL = f"{OPERATING}.TECHNICALLY_DISTURBED"
OBSERVING = f"{OPERATING}.OBSERVING"
FREE = f"{OBSERVING}.VACANT"
SHUNTED = f"{OBSERVING}.OCCUPIED"

OBSERVE_TRACK_CIRCUIT = Machine(
    "F_Observe_Track_Circuits",
    "Eu.TDS.6371",
    (
        initial(6373, ROOT, ALIVE),
        row(6370, "FALLBACK_MODE", ALIVE, BOOTING),
        row(6442, ALIVE, "FALLBACK_MODE", FALLING_BACK),
        entry(6439, ALIVE, Set("ability", Ability.UNABLE), Set("occupancy", None), Set("pom", None)),
        initial(6376, ALIVE, WAITING),
        row(6441, WAITING, OPERATING, BOOTED),
        row(7058, OPERATING, WAITING, GOING_DOWN),
        entry(6925, OPERATING, Set("ability", Ability.UNABLE)),
        initial(6381, OPERATING, f"{OPERATING}.junction"),
        branch(6383, f"{OPERATING}.junction", OBSERVING),
        branch(6384, f"{OPERATING}.junction", TECHNICAL, FAILURE),
        row(6426, OBSERVING, TECHNICAL, When(FAILURE)),
        row(6437, TECHNICAL, OBSERVING, When(~FAILURE)),
        initial(6395, OBSERVING, f"{OBSERVING}.junction"),
        branch(6397, f"{OBSERVING}.junction", SHUNTED, DETECTED),
        branch(6398, f"{OBSERVING}.junction", FREE),
        row(6411, SHUNTED, FREE, When(~DETECTED)),
        row(6424, FREE, SHUNTED, When(DETECTED)),
        *_observes_pom(
            SHUNTED, Occupancy.OCCUPIED, _PomIds(6401, 6403, 6404, 7324, 6406, 6408, 6919, 6920, 7348)
        ),
        *_observes_pom(FREE, Occupancy.VACANT, _PomIds(6414, 6416, 6417, 7326, 6419, 6421, 6921, 6922, 7349)),
        *_observes_pom(
            TECHNICAL, Occupancy.DISTURBED, _PomIds(6429, 6431, 6432, 7328, 7056, 7057, 6923, 6924, 7350)
        ),
    ),
)

REPORTING = "REPORTING"
JUNCTION = "REPORTING.junction"
VACANT = "REPORTING.VACANT"
OCCUPIED = "REPORTING.OCCUPIED"
DISTURBED = "REPORTING.DISTURBED"
IS_VACANT = Is("occupancy", Occupancy.VACANT)
IS_OCCUPIED = Is("occupancy", Occupancy.OCCUPIED)
IS_DISTURBED = Is("occupancy", Occupancy.DISTURBED)

REPORT_TRACK_CIRCUIT = Machine(
    "F_SCI_TDS_Report_Track_Circuit",
    "Eu.TDS.6590",
    (
        initial(6592, ROOT, REPORTING),
        initial(6608, REPORTING, "REPORTING.WAITING"),
        row(6640, "REPORTING.WAITING", JUNCTION, START_REPORT),
        row(6641, REPORTING, REPORTING, PDI_CLOSED),
        branch(6610, JUNCTION, DISTURBED),
        branch(6611, JUNCTION, OCCUPIED, IS_OCCUPIED),
        branch(6612, JUNCTION, VACANT, IS_VACANT),
        row(6605, DISTURBED, VACANT, When(IS_VACANT)),
        row(6604, DISTURBED, OCCUPIED, When(IS_OCCUPIED)),
        row(6624, OCCUPIED, VACANT, When(IS_VACANT)),
        row(6623, OCCUPIED, DISTURBED, When(IS_DISTURBED)),
        row(6637, VACANT, DISTURBED, When(IS_DISTURBED)),
        row(6636, VACANT, OCCUPIED, When(IS_OCCUPIED)),
        *_reports_pom(
            DISTURBED, Occupancy.DISTURBED, _PomIds(6596, 6598, 6599, 7330, 6601, 6603, 6951, 6952, 7351)
        ),
        *_reports_pom(
            OCCUPIED, Occupancy.OCCUPIED, _PomIds(6615, 6617, 6618, 7332, 6620, 6622, 6953, 6954, 7352)
        ),
        *_reports_pom(
            VACANT, Occupancy.VACANT, _PomIds(6628, 6630, 6631, 7334, 6633, 6635, 6955, 6956, 7353)
        ),
    ),
)
