"""All that a correct device may do in the PDI procedure, once it has booted."""

from collections.abc import Iterator

from tds_core import telegrams as t
from tds_core.profile import Profile
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_model.allowed import GRACE, Allowed, Field, ResponseLimit, Stream
from tds_model.alternatives import Alternative, state_space
from tds_model.behaviour import Input, Reaction
from tds_model.engine import Expiry, Output, Signal, Stimulus
from tds_model.inputs import command_name, pdi_signal
from tds_model.machines import TABLES, connection
from tds_model.readings import with_every_reading
from tds_model.tables import Tables

NO_MAINTENANCE_RANGE_MS = (1000, 30_000)
LINK_UP: Input = ("link", True)  # it replaces a safe connection that is still up
LINK_DOWN: Input = ("link", False)
_FAULTY = ("Formal_Error", "Content_Error", "Protocol_Error")
_REPORTED = tuple(Signal(f"Reported_{kind}") for kind in ("axle_counter", "track_circuit", "tdp"))
_RESET = Allowed(Stream.STATUS, (t.ResetPdi,), GRACE)  # no source says which fault gets which reason


def telegram_input(telegram: t.Telegram | None, profile: Profile) -> Input:
    """("telegram", signal, argument) for one of the interlocking's. None stands for a malformed one."""
    if telegram is None:
        return ("telegram", "Formal_Error", None)
    signal = pdi_signal(telegram, profile)
    to_circuit = command_name(telegram) and any(
        each.id == telegram.receiver for each in profile.track_circuit
    )
    if signal.name == "Content_Error" or to_circuit:
        return ("telegram", "Unknown_Name", None)  # a track circuit has no receiver of commands (OP-18)
    return ("telegram", *signal)


class PdiBehaviour:
    """Its states are numbers. Its inputs are LINK_UP, LINK_DOWN, those of `telegram_input` and expiries."""

    def __init__(self, profile: Profile, tables: Tables = TABLES) -> None:
        self._sci = profile.sci
        self.space = state_space(with_every_reading(tables).connection, ())
        self._known: dict[tuple[int, Input], tuple[Reaction, ...]] = {}
        self._limit = ResponseLimit(max(PDI_TIMEOUT_MS, self._sci.grace_ms))

    def after_version_check(self, *, same: bool) -> Reaction:
        """The first step whose answer shows for certain where the device stands."""
        booting = self.space.alternatives(self.space.first, 0, (Signal("Power_On"),))[0].state
        state = self.reactions(booting, ("expiry", "boot_ms"))[0].state
        assert isinstance(state, int)
        linked = self.reactions(state, LINK_UP)[0].state
        assert isinstance(linked, int)
        return self.reactions(linked, ("telegram", "Version_Check", same))[0]

    def timer_window(self, key: str) -> tuple[int, int]:
        """The shortest that a timer runs, and how much longer it may run."""
        if key != "no_maintenance_ms":
            return 0, self._limit.ms or 0
        stated = self._sci.no_maintenance_ms
        shortest, longest = (stated, stated) if stated else NO_MAINTENANCE_RANGE_MS
        return shortest, longest - shortest + self._sci.grace_ms

    def reactions(self, state: int, given: Input) -> tuple[Reaction, ...]:
        if (state, given) not in self._known:
            self._known[state, given] = tuple(self._react(state, given))
        return self._known[state, given]

    def _react(self, state: int, given: Input) -> Iterator[Reaction]:
        alternative = self.space.alternatives(state, 0, self._stimuli(state, given))[0]
        reaction = self._reaction(alternative)
        if given[0] != "telegram":
            yield reaction
        elif self.space.is_in(state, connection.ACTIVE):
            yield reaction
            if self._may_ignore(state, given):
                yield Reaction(state, rulings=("OP-18",) if given[1] == "Unknown_Name" else ())
        elif given[1] == "Version_Check" and not reaction.outputs:  # it has said already that it is not ready
            yield reaction._replace(
                outputs=(Allowed(Stream.STATUS, (t.PdiNotAvailable,), GRACE, optional=""),)
            )
        elif given[1] in (*_FAULTY, "Unknown_Name", "Command", "Initialisation_Request", "Close", "Release"):
            # Outside a connection, Eu.Doc.119 defines no reaction to an error.
            yield reaction._replace(outputs=(_RESET._replace(optional=""),))
        else:
            yield reaction

    def _may_ignore(self, state: int, given: Input) -> bool:
        """No source defines a protocol error, so a half-made connection may ignore a sound telegram."""
        if given[1] == "Unknown_Name":
            return True
        if self.space.is_in(state, connection.ESTABLISHED):
            return False
        repeated_request = given[1] == "Initialisation_Request" and self.space.running_timers(state)
        return given[1] in ("Command", "Version_Check") or bool(repeated_request)

    def _stimuli(self, state: int, given: Input) -> tuple[Stimulus, ...]:
        if given[0] == "link":
            return (Signal("SCP_Down"), *[Signal("SCP_Up")] * bool(given[1]))
        if given[0] == "expiry":
            return (Expiry(self.space.running_timers(state)[str(given[1])]),)
        signal = Signal("Content_Error" if given[1] == "Unknown_Name" else str(given[1]), given[2])
        return (signal, *_REPORTED) if signal.name == "Initialisation_Request" else (signal,)

    def _reaction(self, alternative: Alternative) -> Reaction:
        outputs = tuple(
            self._allowed(output) for output in alternative.outputs if isinstance(output.kind, type)
        )
        return Reaction(alternative.state, outputs, alternative.timers, alternative.taken)

    def _allowed(self, output: Output) -> Allowed:
        kind, sci = output.kind, self._sci
        assert isinstance(kind, type)
        if kind is t.ResetPdi:
            return _RESET
        if kind is t.PdiAvailable:
            return Allowed(Stream.STATUS, (kind,), ResponseLimit(self.timer_window("no_maintenance_ms")[1]))
        if kind is not t.VersionAnswer:
            return Allowed(Stream.STATUS, (kind,), self._limit)
        stated = output.fields[0] is t.VersionResult.MATCH and sci.checksum is not None
        checksum = (bytes.fromhex(sci.checksum or ""),) if stated else ()
        details = (Field("version", (sci.pdi_version,)), Field("checksum", checksum))
        return Allowed(Stream.STATUS, (kind,), self._limit, (Field("result", output.fields[:1]),), details)
