"""The requirements that each kind of check counts for. A functional entity is a block and its
state machine.
"""


def _ids(*numbers: int) -> frozenset[str]:
    return frozenset(f"Eu.TDS.{number}" for number in numbers)


NOTHING = _ids()
OCCUPANCY = _ids(5312, 6209)
TIME_VALUES = _ids(6048, 6058)
ABILITY = _ids(6158, 6169)
COMMANDS = _ids(6087, 6103)
SWEEPING = _ids(6444, 6458)
TRACK_CIRCUIT = _ids(6358, 6371)
TDP_WITH_DIRECTION = _ids(6259, 6271, 6316)
TDP_WITHOUT_DIRECTION = _ids(6259, 6271, 6343)
STATUS_REPORT = _ids(6125, 6127)
REPORT_SECTION = _ids(6645, 6655)
REPORT_TRACK_CIRCUIT = _ids(6584, 6590)
REPORT_TDP = _ids(6543, 6548)
COMMAND_SOURCE = {
    "interlocking": _ids(6534, 6536),
    "maintainer": _ids(6509, 6513),
    "internal": _ids(6116, 6118),
}
CONFIGURED_TIMES = _ids(4858)
TIMER_VALUES = CONFIGURED_TIMES | _ids(*range(7210, 7217))
SCI = frozenset({"Eu.TDS.s3.2.1-SCI"})
TELEGRAM_FORMAT = SCI | {"SCI-format"}
MAINTAINER_INTERFACE = frozenset({"Eu.TDS.s3.2.1-TDS6"})
PDI_VERSION = frozenset({"PDI-version"})
PDI_ESTABLISHMENT = frozenset({"PDI-establish"})
_ENTITIES = (
    *(OCCUPANCY, TIME_VALUES, ABILITY, COMMANDS, SWEEPING, TRACK_CIRCUIT, STATUS_REPORT),
    *(REPORT_SECTION, REPORT_TRACK_CIRCUIT, REPORT_TDP, *COMMAND_SOURCE.values()),
    *(TDP_WITH_DIRECTION & TDP_WITHOUT_DIRECTION,),
)


def with_blocks(requirements: frozenset[str]) -> frozenset[str]:
    """Adds the block of each state machine."""
    inner = [
        each for each in (TDP_WITH_DIRECTION, TDP_WITHOUT_DIRECTION) if requirements & each - _ENTITIES[-1]
    ]
    return requirements.union(*inner, *(entity for entity in _ENTITIES if entity & requirements))
