"""Short exchanges with one device, as events for `support.captures`."""

from support.captures import OPEN
from tds_core import telegrams as t
from tds_core.profile import Profile

EIL, TDS, SECTION = "EIL", "TDS", "S1"


def status(occupancy, ability="UNABLE", trigger="PASSING_DETECTED", level=t.NO_FILLING_LEVEL, name=SECTION):
    disturbance = t.Disturbance["OPERATIONAL" if occupancy == "DISTURBED" else "NOT_APPLICABLE"]
    state = t.Occupancy[occupancy], t.Ability[ability]
    return t.OccupancyStatus(name, EIL, *state, level, t.Pom.NOT_APPLICABLE, disturbance, t.Trigger[trigger])


def force(mode):
    return t.ForceClear(EIL, SECTION, t.FcMode[mode])


INITIAL = status("DISTURBED", "ABLE", "INITIAL_SECTION_STATE")
CLEARED = status("VACANT", trigger="COMMAND_FROM_EIL")
VACANT, OCCUPIED, ABLE = status("VACANT"), status("OCCUPIED"), status("OCCUPIED", "ABLE")
REJECTED = t.CommandRejected(SECTION, EIL, t.Rejection.OPERATIONAL)
FC_U = force("FC_U")


def establishment(ms=0, report=(INITIAL,)):
    return [
        (ms, "EIL", OPEN),
        (ms + 1, "EIL", t.VersionCheck(EIL, TDS, 3)),
        (ms + 2, "TDS", t.VersionAnswer(TDS, EIL, t.VersionResult.MATCH, 3, b"\xab")),
        (ms + 3, "EIL", t.InitialisationRequest(EIL, TDS)),
        (ms + 4, "TDS", [t.StartInitialisation(TDS, EIL), *report, t.InitialisationCompleted(TDS, EIL)]),
    ]


def after_clearing(*timed):
    """The section is vacant after 3 s. Then come these (ms, telegram), each from the end that sends such."""
    timed = [(3000, FC_U), (3010, CLEARED), *timed]
    return establishment() + [(ms, "EIL" if each.sender == EIL else "TDS", each) for ms, each in timed]


SHORT = after_clearing((4000, OCCUPIED), (4100, FC_U), (4120, REJECTED))


def profile(**sci):
    section = {
        "id": SECTION,
        "variant": "A",
        "inhibition_ms": 3000,
        "notification_delay_ms": 4000,
        "sweep_min_ms": 1500,
        "sweep_max_ms": 9000,
        "sweep_success": "bench",
        "points": [
            {"id": "P", "inward": "reference"},
            {"id": "Q", "inward": "against", "sweep_permitted": False},
        ],
        "commands": {
            "interlocking": ["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"],
            "maintainer": ["FC-U", "FC-C", "DRFC"],
            "internal": ["FC-U"],
        },
    }
    return Profile.model_validate(
        {
            "format": 1,
            "product": {"vendor": "A", "name": "B", "version": "1"},
            "sci": {"link": "bench", "interlocking": EIL, "tds": TDS, "pdi_version": 3, **sci},
            "bench": {"link": "operator" if "rasta" in sci else "tcp://127.0.0.1:5100"},
            "axle_counter": [section],
        }
    )
