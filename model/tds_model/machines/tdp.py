"""A train detection point: observing it, and reporting it."""

from tds_core.telegrams import Direction, Passing, TdpStatus
from tds_model.machines.signals import (
    BOOTED,
    BOOTING,
    FAILURE,
    FALLING_BACK,
    GOING_DOWN,
    PDI_CLOSED,
    START_REPORT,
    UNDEFINED,
)
from tds_model.tables import ROOT, Machine, Transition, branch, entry, initial, row
from tds_model.terms import After, Emit, Is, Set, When, on

ALIVE = "NOT_FAILED"
WAITING = "NOT_FAILED.WAITING_FOR_BOOT"
OPERATIONAL = "NOT_FAILED.OPERATIONAL"
DIRECTED = f"{OPERATIONAL}.WITH_DIRECTION"
UNDIRECTED = f"{OPERATIONAL}.WITHOUT_DIRECTION"

WITH_REFERENCE = on("Passing_In_Reference_Direction")
AGAINST_REFERENCE = on("Passing_Against_Reference_Direction")
PASSING = on("Passing_Without_Direction")
DELAY = After("delay_ms")
PATTERN_DELAY = After("undefined_pattern_delay_ms")


def _shows(key: int, state: str, passing: Passing, direction: Direction = Direction.NONE) -> Transition:
    return entry(key, state, Set("passing", passing), Set("direction", direction))


def _with_direction() -> tuple[Transition, ...]:
    junction, technical, monitoring = (
        f"{DIRECTED}.{name}" for name in ("junction", "TECHNICAL", "MONITORING")
    )
    idle, forward, backward, doubtful, disturbed = (
        f"{monitoring}.{name}"
        for name in ("NOT_PASSED", "PASSED_REFERENCE", "PASSED_AGAINST", "UNDEFINED_PATTERN", "DISTURBED")
    )
    return (
        initial(6285, DIRECTED, junction),
        branch(6287, junction, monitoring),
        branch(6288, junction, technical, FAILURE),
        row(6315, monitoring, technical, When(FAILURE)),
        row(6320, technical, monitoring, When(~FAILURE)),
        _shows(6318, technical, Passing.DISTURBED),
        initial(6291, monitoring, idle),
        _shows(6294, idle, Passing.NOT_PASSED),
        row(6295, idle, forward, WITH_REFERENCE),
        row(6296, idle, backward, AGAINST_REFERENCE),
        row(6297, idle, doubtful, UNDEFINED),
        _shows(6913, disturbed, Passing.DISTURBED),
        row(6299, disturbed, forward, WITH_REFERENCE),
        row(6300, disturbed, backward, AGAINST_REFERENCE),
        _shows(6914, backward, Passing.PASSED, Direction.AGAINST),
        row(6302, backward, idle, DELAY),
        row(6304, backward, forward, WITH_REFERENCE),
        row(6305, backward, backward, AGAINST_REFERENCE | UNDEFINED),
        _shows(6915, forward, Passing.PASSED, Direction.REFERENCE),
        row(6307, forward, idle, DELAY),
        row(6309, forward, forward, WITH_REFERENCE | UNDEFINED),
        row(6310, forward, backward, AGAINST_REFERENCE),
        row(6312, doubtful, disturbed, PATTERN_DELAY),
        row(6313, doubtful, forward, WITH_REFERENCE),
        row(6314, doubtful, backward, AGAINST_REFERENCE),
    )


def _without_direction() -> tuple[Transition, ...]:
    junction, technical, monitoring = (
        f"{UNDIRECTED}.{name}" for name in ("junction", "TECHNICAL", "MONITORING")
    )
    idle, passed, doubtful, disturbed = (
        f"{monitoring}.{name}" for name in ("NOT_PASSED", "PASSED", "UNDEFINED_PATTERN", "DISTURBED")
    )
    return (
        initial(6323, UNDIRECTED, junction),
        branch(6325, junction, monitoring),
        branch(6326, junction, technical, FAILURE),
        row(6342, monitoring, technical, When(FAILURE)),
        row(6347, technical, monitoring, When(~FAILURE)),
        _shows(6345, technical, Passing.DISTURBED),
        initial(6329, monitoring, idle),
        _shows(6331, idle, Passing.NOT_PASSED),
        row(6332, idle, passed, PASSING),
        row(6333, idle, doubtful, UNDEFINED),
        _shows(6916, disturbed, Passing.DISTURBED),
        row(6335, disturbed, passed, PASSING),
        _shows(6917, passed, Passing.PASSED),
        row(6337, passed, idle, DELAY),
        row(6338, passed, passed, PASSING | UNDEFINED),
        row(6340, doubtful, disturbed, PATTERN_DELAY),
        row(6341, doubtful, passed, PASSING),
    )


OBSERVE_TDP = Machine(
    "F_Observe_TDP",
    "Eu.TDS.6271",
    (
        initial(6273, ROOT, ALIVE),
        row(6270, "FALLBACK_MODE", ALIVE, BOOTING),
        row(6352, ALIVE, "FALLBACK_MODE", FALLING_BACK),
        entry(6349, ALIVE, Set("passing", None), Set("direction", None)),
        initial(6276, ALIVE, WAITING),
        row(6351, WAITING, OPERATIONAL, BOOTED),
        row(6348, OPERATIONAL, ALIVE, GOING_DOWN),
        initial(6279, OPERATIONAL, f"{OPERATIONAL}.junction"),
        branch(6281, f"{OPERATIONAL}.junction", DIRECTED),
        branch(6282, f"{OPERATIONAL}.junction", UNDIRECTED, Is("without_direction")),
        *_with_direction(),
        *_without_direction(),
    ),
    inner_requirements=((DIRECTED, "Eu.TDS.6316"), (UNDIRECTED, "Eu.TDS.6343")),
)

REPORTING = "REPORTING"
JUNCTION = "REPORTING.junction"
NOT_PASSED = "REPORTING.NOT_PASSED"
DISTURBED = "REPORTING.DISTURBED"
PASSED = "REPORTING.PASSED"
IS_PASSED = Is("passing", Passing.PASSED)
IS_NOT_PASSED = Is("passing", Passing.NOT_PASSED)
IS_DISTURBED = Is("passing", Passing.DISTURBED)
IS_FORWARD = Is("direction", Direction.REFERENCE)
IS_BACKWARD = Is("direction", Direction.AGAINST)

REPORT_TDP = Machine(
    "F_SCI_TDS_Report_TDP",
    "Eu.TDS.6548",
    (
        initial(6550, ROOT, REPORTING),
        initial(6556, REPORTING, "REPORTING.WAITING"),
        row(6579, "REPORTING.WAITING", JUNCTION, START_REPORT),
        row(6580, REPORTING, REPORTING, PDI_CLOSED),
        branch(6558, JUNCTION, DISTURBED),
        branch(6559, JUNCTION, NOT_PASSED, IS_NOT_PASSED),
        branch(6560, JUNCTION, PASSED, IS_PASSED),
        entry(6946, DISTURBED, Emit(TdpStatus, (Passing.DISTURBED, Direction.NONE))),
        row(6553, DISTURBED, NOT_PASSED, When(IS_NOT_PASSED)),
        row(6554, DISTURBED, PASSED, When(IS_PASSED)),
        entry(6947, NOT_PASSED, Emit(TdpStatus, (Passing.NOT_PASSED, Direction.NONE))),
        row(6562, NOT_PASSED, PASSED, When(IS_PASSED)),
        row(6563, NOT_PASSED, DISTURBED, When(IS_DISTURBED)),
        row(6575, PASSED, NOT_PASSED, When(IS_NOT_PASSED)),
        row(6576, PASSED, DISTURBED, When(IS_DISTURBED)),
        initial(6570, PASSED, f"{PASSED}.junction"),
        branch(6572, f"{PASSED}.junction", f"{PASSED}.AGAINST", IS_BACKWARD),
        branch(6573, f"{PASSED}.junction", f"{PASSED}.REFERENCE", IS_FORWARD),
        branch(6574, f"{PASSED}.junction", f"{PASSED}.WITHOUT_DIRECTION"),
        entry(6948, f"{PASSED}.AGAINST", Emit(TdpStatus, (Passing.PASSED, Direction.AGAINST))),
        entry(6949, f"{PASSED}.REFERENCE", Emit(TdpStatus, (Passing.PASSED, Direction.REFERENCE))),
        entry(6950, f"{PASSED}.WITHOUT_DIRECTION", Emit(TdpStatus, (Passing.PASSED, Direction.NONE))),
        row(6566, f"{PASSED}.AGAINST", f"{PASSED}.REFERENCE", When(IS_FORWARD)),
        row(6568, f"{PASSED}.REFERENCE", f"{PASSED}.AGAINST", When(IS_BACKWARD)),
    ),
)
