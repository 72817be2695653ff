"""What a walk can do next. The phrases decide which moves a profile claims."""

from enum import Enum, auto
from typing import NamedTuple

from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.test_steps import CLOSE_REASONS
from tds_steps.phrases.commands import COMMAND_WORDS, POSSIBLE, SOURCE_WORDS
from tds_steps.phrases.pdi import TELEGRAMS
from tds_steps.phrases.wheels import NOT_PERMITTED


class Refused(Exception):
    """The move cannot come here, or a correct device could answer it in ways that no step can list."""


class Link(Enum):
    """Where the device as a whole stands."""

    ESTABLISHED = auto()
    CLOSED = auto()  # the safe connection is still up
    DROPPED = auto()
    MATCHED = auto()
    UNEQUAL = auto()
    BOOTING = auto()
    OFF = auto()
    FALLBACK = auto()


CONNECTED = (Link.ESTABLISHED,)
RUNNING = (Link.ESTABLISHED, Link.CLOSED, Link.DROPPED)
DOWN = (Link.OFF, Link.FALLBACK)
_IN_PROCEDURE = (Link.ESTABLISHED, Link.MATCHED, Link.UNEQUAL)


class Move(NamedTuple):
    text: str
    weight: float  # how often it is chosen, against the others that can come
    links: tuple[Link, ...] = RUNNING
    leads_to: Link | None = None
    signals: tuple[str, ...] = ()  # what the element hears of a move on the whole device
    then: str | None = None  # the answer of the whole device
    calm: bool = False  # it takes too long to be placed in a timer


WAIT = Move("the next timer runs out", 12)
CONNECT = Move(
    "the interlocking connects",
    25,
    (Link.CLOSED, Link.DROPPED, Link.BOOTING),
    Link.ESTABLISHED,
    ("Start_Status_Report",),
)
_CLOSED = ("PDI_Closed",)
_BOOT = ("PDI_Closed", "BOOTING", "INITIALISING")
RESET = Move("the TDS is reset", 0.6, (*RUNNING, Link.FALLBACK), Link.BOOTING, _BOOT)
CLOSE = Move("the interlocking closes the PDI connection", 1, _IN_PROCEDURE, Link.CLOSED, _CLOSED)
POWER_ON = Move("the supply voltage returns", 8, (Link.OFF,), Link.BOOTING, _BOOT)
_RESETS = "the TDS resets the PDI connection"
_SPOILT = [words for words in TELEGRAMS if "version check" not in words and "initialisation" not in words]


def _faulty(telegram: str, *links: Link, weight: float = 0.03) -> Move:
    return Move(f"the interlocking sends {telegram}", weight, links, Link.CLOSED, _CLOSED, _RESETS, calm=True)


def _offers(telegram: str, leads_to: Link, result: str) -> Move:
    answer = f"the TDS answers that the versions {result}"
    return Move(f"the interlocking sends {telegram}", 2, (Link.CLOSED,), leads_to, then=answer, calm=True)


def _looks(state: str, weight: float, *links: Link) -> Move:
    return Move(f"the TDS {state}", weight, links, calm=True)


_WHOLE_DEVICE = (
    CONNECT,
    CLOSE,
    RESET,
    POWER_ON,
    Move("the safe connection is dropped", 0.4, (*_IN_PROCEDURE, Link.CLOSED), Link.DROPPED, _CLOSED),
    Move(
        "the supply voltage leaves its range",
        0.3,
        (*RUNNING, Link.FALLBACK),
        Link.OFF,
        ("PDI_Closed", "NO_OPERATING_VOLTAGE"),
    ),
    Move(
        "the TDS is driven into fallback mode", 0.3, RUNNING, Link.FALLBACK, ("PDI_Closed", "FALLBACK_MODE")
    ),
    Move(
        "the interlocking releases the PDI connection for maintenance",
        0.1,
        CONNECTED,
        Link.CLOSED,
        _CLOSED,
        "the TDS is available again after its no-maintenance time",
        calm=True,
    ),
    *(CLOSE._replace(text=f"{CLOSE.text}: {reason}", weight=0.02) for reason in CLOSE_REASONS),
    _offers("a version check", Link.MATCHED, "match"),
    _offers("a version check for another version", Link.UNEQUAL, "differ"),
    _faulty("a version check", Link.ESTABLISHED),
    _faulty("an initialisation request", Link.ESTABLISHED),
    _faulty("an initialisation request", Link.UNEQUAL, weight=1),
    *(_faulty(telegram, Link.ESTABLISHED) for telegram in _SPOILT),
    _looks("is operational", 0.1, Link.ESTABLISHED),
    _looks("is initialising", 1, Link.CLOSED, Link.DROPPED),
    _looks("is booting", 1, Link.BOOTING),
    _looks("is in fallback mode", 0.3, Link.FALLBACK),
    _looks("is without operating voltage", 1, Link.OFF),
    _looks("accepts no PDI connection", 0.3, *DOWN),
)

# Conditions outlast a restart. Wheels are lost while the device is down, and none is sent in a boot (OP-28).
_ALWAYS = (*RUNNING, *DOWN, Link.BOOTING)
_FAILURES = (
    Move("a critical failure occurs", 1, _ALWAYS),
    Move("the critical failure is revoked", 6, _ALWAYS),
)


def _wheel(text: str, weight: float) -> tuple[Move, Move]:
    return Move(text, weight), Move(text, weight / 30, DOWN)


def _commands() -> list[Move]:
    weights = {"FC-P": 2.5, "FC-P-A": 3, "UFL": 2}
    moves = []
    for by, source in SOURCE_WORDS.items():
        for words, command in COMMAND_WORDS.items():
            if command in POSSIBLE[source]:
                text = f"{by} {'commands' if words == command else 'gives'} {words}"
                links = CONNECTED if source == "interlocking" else RUNNING
                moves.append(Move(text, weights.get(command, 1), links))
                moves.append(Move(f"{text}, which is not configured", 0.3, links, calm=True))
    return moves


_SECTION = (
    *_wheel("a wheel enters", 5),
    *_wheel("a wheel leaves", 5),
    Move("an undefined pattern is detected", 1.5),
    *(
        Move(f"{what} {place}", weight)
        for what, weight in (
            ("a wheel enters", 1.2),
            ("a wheel leaves", 1.2),
            ("an undefined pattern is detected", 0.1),
        )
        for place in (NOT_PERMITTED, "at the other end")
    ),
    Move("a wheel enters late in the inhibition time", 0.5),
    Move("an undefined pattern is detected late in the inhibition time", 0.3),
    Move("a wheel enters late in the notification delay", 0.3),
    Move("a wheel leaves late in the minimum sweeping time", 1),
    Move("the interlocking commands FC-U late in the inhibition time", 1.2, CONNECTED),
    Move("the bench declares the sweep successful", 2.5),
    Move("as long as the maximum sweeping time goes by", 0.2, calm=True),
    *_commands(),
    _faulty("a Cd_FC with an undefined mode", Link.ESTABLISHED),
    _faulty("a Cd_FC that is one byte too long", Link.ESTABLISHED),
)
_TRACK_CIRCUIT = (
    Move("a wheel enters the track circuit", 3, _ALWAYS),
    Move("the last wheel leaves the track circuit", 3, _ALWAYS),
    Move("the POM reports power NOK", 3, _ALWAYS),
    Move("the POM reports power OK", 3, _ALWAYS),
    Move("the power fails so that vacancy cannot be detected", 1.5, CONNECTED),
    Move("the power returns so that vacancy can be detected", 1.5, CONNECTED),
    *(
        Move(f"the interlocking sends {words} to the track circuit", 0.05, CONNECTED)
        for words, command in COMMAND_WORDS.items()
        if command in POSSIBLE["interlocking"]
    ),
)
_TDP = (
    *_wheel("a wheel passes the TDP", 3),
    Move("a wheel passes the TDP against reference direction", 3),
    Move("the TDP detects an undefined pattern", 4),
    Move("a wheel passes the TDP late in the TDP delay", 1),
    Move("a wheel passes the TDP against reference direction late in the TDP delay", 1),
    Move("the TDP detects an undefined pattern late in the TDP delay", 1),
    Move("the TDP detects an undefined pattern late in the undefined pattern delay", 1),
)
MOVES: dict[type, tuple[Move, ...]] = {
    kind: (WAIT, *own, *_FAILURES, *_WHOLE_DEVICE)
    for kind, own in ((AxleCounter, _SECTION), (TrackCircuit, _TRACK_CIRCUIT), (Tdp, _TDP))
}
HOMES: dict[type, str] = {
    AxleCounter: "the section is vacant",
    TrackCircuit: "the track circuit is vacant",
    Tdp: "the TDP is not passed",
}


def _recipes() -> list[list[Move]]:
    named = {move.text: move for move in reversed(MOVES[AxleCounter])}
    enter, leave = named["a wheel enters"], named["a wheel leaves"]
    swept = named["the bench declares the sweep successful"]
    visual = named["the maintainer gives the visual confirmation"]
    acknowledge = named["the interlocking gives the acknowledgement"]
    settled = [[enter, enter, WAIT], [enter, enter, leave, WAIT], [leave, WAIT], [leave, enter, WAIT]]
    trains: list[list[Move]] = [
        [],
        [enter],
        [enter, WAIT, WAIT, leave],
        [enter, WAIT, WAIT, leave, WAIT],
        [enter, WAIT, WAIT, leave, swept],
        [enter, WAIT, WAIT, leave, swept, WAIT, acknowledge],
        [visual],
        [visual, acknowledge],
    ]
    sweeps = [named[f"the interlocking commands {sweep}"] for sweep in ("FC-P", "FC-P-A")]
    wheels = [move for text, move in named.items() if text.startswith(("a wheel", "an undefined"))]
    delays = [[enter, leave, wheel] for wheel in wheels if "late in" not in wheel.text]
    simple = [[], [enter, leave], *settled]
    return (
        simple * 4
        + delays * 3
        + [[*before, sweep, *train] for before in settled for sweep in sweeps for train in trains]
    )


_SECTION_RECIPES = _recipes()


def recipes(element: Element) -> list[list[Move]]:
    """Ways to the preconditions of the diagrams, which chance alone would seldom reach."""
    return _SECTION_RECIPES if isinstance(element, AxleCounter) else [[]]
