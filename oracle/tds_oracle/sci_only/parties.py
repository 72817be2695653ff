"""Works out from the telegrams who speaks: the device, its interlocking and its elements."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from tds_core import telegrams as t
from tds_core.captured import Stretch
from tds_core.codec import LAYOUTS, MalformedTelegram, decode
from tds_core.first_deviation import ElementKind
from tds_core.profile import Element, Profile
from tds_core.profile.connections import Sci
from tds_core.profile.values import wire_name
from tds_model.inputs import command_name
from tds_oracle.sci_only.configurations import every_configuration, kind_shown_by
from tds_oracle.sci_only.observations import STREAM_OF

_KINDS: tuple[ElementKind, ...] = ("axle_counter", "track_circuit", "tdp")


@dataclass(slots=True)
class Parties:
    tds: str | None  # only the telegrams of the PDI procedure name it
    interlocking: str | None
    pdi_version: int | None
    checksums: list[str]  # hex; more than one if the device's configuration was changed
    kinds: dict[str, ElementKind]  # of the elements that sent something
    profile: Profile | None = None  # the user's, if it describes this device

    @property
    def declared(self) -> dict[str, Element]:
        elements = self.profile.elements if self.profile else {}
        return {wire_name(name): element for name, element in elements.items()}

    def as_profile(self) -> Profile:
        """As much of a profile as the PDI procedure needs, with every name as telegrams have it."""
        known = self.profile.sci.model_dump(exclude={"rasta"}) if self.profile else {}
        names = {"link": "bench", "tds": self.tds or "", "interlocking": self.interlocking or ""}
        sci = Sci.model_construct(**{"pdi_version": self.pdi_version or 0, **known, **names})
        kinds = self.kinds | {name: _kind_of(element) for name, element in self.declared.items()}
        elements = {
            kind: tuple(
                every_configuration(kind)[0].model_copy(update={"id": name})
                for name in kinds
                if kinds[name] == kind
            )
            for kind in _KINDS
        }
        return Profile.model_construct(None, sci=sci, **elements)


@lru_cache(maxsize=8192)
def decoded(digits: str) -> t.Telegram | MalformedTelegram:
    try:
        return decode(bytes.fromhex(digits))
    except MalformedTelegram as error:
        return error.with_traceback(None)


def is_generic(telegram: t.Telegram) -> bool:
    return LAYOUTS[type(telegram)].message_type >= LAYOUTS[t.InitialisationRequest].message_type


def is_message(telegram: t.Telegram) -> bool:
    """Whether a TDS may send it."""
    is_unused = isinstance(telegram, t.StatusReportCompleted)
    return LAYOUTS[type(telegram)].name.startswith("Msg") and not is_unused


def answering_name(stretch: Stretch) -> str | None:
    """The name under which the device was asked for its version, and gave it."""
    asked = None
    for captured in stretch.telegrams:
        telegram = decoded(captured.hex)
        if isinstance(telegram, t.VersionCheck):
            asked = telegram.receiver
        elif isinstance(telegram, t.VersionAnswer) and telegram.sender == asked:
            return asked
    return None


def parties_in(stretches: list[Stretch], profile: Profile | None) -> Parties:
    """The interlocking's word on the names counts first, since it is the device that is judged."""
    counts = Counter((each.source, each.hex) for stretch in stretches for each in stretch.telegrams)
    sound = [
        (source, x, n)
        for (source, digits), n in counts.items()
        if isinstance(x := decoded(digits), t.Telegram)
    ]
    commands = [(x, n) for source, x, n in sound if source == "EIL" and not is_message(x)]
    messages = [(x, n) for source, x, n in sound if source == "TDS" and is_message(x)]
    answers = [(x, n) for x, n in messages if isinstance(x, t.VersionAnswer)]
    senders = {x.sender for x, _ in messages if is_generic(x)}
    receivers = {x.receiver for x, _ in messages}
    addressed = [(x.receiver, n) for x, n in commands if not command_name(x)]
    tds = _commonest(each for each in addressed if each[0] in senders) or _commonest(addressed)
    commanding = [(x.sender, n) for x, n in commands]
    interlocking = _commonest(each for each in commanding if each[0] in receivers) or _commonest(commanding)
    parties = Parties(
        tds or _commonest((x.sender, n) for x, n in messages if is_generic(x)),
        interlocking or _commonest((x.receiver, n) for x, n in messages),
        answers[0][0].version if answers else None,
        list(dict.fromkeys(x.checksum.hex() for x, _ in answers if x.result is t.VersionResult.MATCH)),
        _kinds(messages),
    )
    if profile:
        declared = {wire_name(name): _kind_of(element) for name, element in profile.elements.items()}
        shares_elements = not declared.keys().isdisjoint(parties.kinds)
        if parties.tds == wire_name(profile.sci.tds) or (parties.tds is None and shares_elements):
            parties.profile, parties.tds = profile, wire_name(profile.sci.tds)
            parties.kinds = {name: declared.get(name, kind) for name, kind in parties.kinds.items()}
    return parties


def _kinds(messages: list[tuple[t.Telegram, int]]) -> dict[str, ElementKind]:
    votes: dict[str, Counter[ElementKind]] = defaultdict(Counter)
    for telegram, count in messages:
        if type(telegram) in STREAM_OF:
            kind = kind_shown_by(telegram)
            # A failed section that says nothing else fits a track circuit without POM as well (OP-29).
            is_status = isinstance(telegram, t.OccupancyStatus)
            like_a_circuit = isinstance(telegram, t.OccupancyStatus) and (
                telegram.disturbance is t.Disturbance.NOT_APPLICABLE or telegram.filling_level == 0
            )
            guess: ElementKind = "track_circuit" if like_a_circuit else "axle_counter"
            votes[telegram.sender][kind or guess] += 1 + 1000 * count * bool(kind) + is_status
    return {name: kinds.most_common(1)[0][0] for name, kinds in votes.items()}


def _kind_of(element: Element) -> ElementKind:
    return next(kind for kind in _KINDS if type(every_configuration(kind)[0]) is type(element))


def _commonest(counted: Iterable[tuple[str, int]]) -> str | None:
    counts: Counter[str] = Counter()
    for name, count in counted:
        counts[name] += count
    return counts.most_common(1)[0][0] if counts else None
