"""The accepted readings that change what an element does, as edits of the tables.

The reference applies the edits that its options pick. The monitor applies all of them, each under a
condition that it decides anew in every step. Readings that change only a telegram are in `allowed`
for the monitor, and in `telegram_readings` for the reference.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, lru_cache

from tds_core.telegrams import SweepFailure
from tds_model.machines import TABLES, commands, connection, counting, sweeping, tdp
from tds_model.machines.signals import (
    ANY_PASSING,
    AWAITS_ACKNOWLEDGEMENT,
    GOING_DOWN,
    IS_VACANT,
    LAST_WHEEL_OUT,
    MONITORING,
    SWEEPING,
    UNDEFINED,
)
from tds_model.options import Options
from tds_model.tables import ElementModel, Tables, Transition, row
from tds_model.terms import Action, After, Configured, Follows, Is, OnlyIf, Send, Set, Term, When, on


class _Edit:
    """Changes the tables for one reading. A key names a row, as in `tables.row`.

    For the monitor a change holds only in a step that follows the reading, unless it is made `always`.
    """

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.reading: Follows | None = None  # None for a device that always follows the reading

    def when(self, condition: Term) -> Term:
        return condition & self.reading if self.reading else condition

    def optional(self, action: Action) -> Action:
        if isinstance(action, OnlyIf):
            return OnlyIf(self.when(action.condition), action.action)
        return OnlyIf(self.reading, action) if self.reading else action

    def change(self, key: int | str, change: Callable[[Transition], Transition]) -> None:
        self.tables = self.tables.rewrite(key, lambda old: (change(old),))

    def add(self, beside: int | str, *rows: Transition, always: bool = False) -> None:
        """The new rows are tried before the row that they stand beside."""
        if not always:
            rows = tuple(
                replace(new, guard=self.when(new.guard) if new.guard else self.reading) for new in rows
            )
        self.tables = self.tables.rewrite(beside, lambda old: (*rows, old))

    def also(self, keys: tuple[int, ...], *actions: Action, always: bool = False) -> None:
        """Adds actions to these rows."""
        added = actions if always else tuple(map(self.optional, actions))
        for key in keys:
            self.change(key, lambda old: replace(old, actions=(*old.actions, *added)))

    def unless(self, keys: tuple[int, ...], condition: Term) -> None:
        """These rows are not taken while the condition holds."""
        guard = ~self.when(condition)
        for key in keys:
            self.change(key, lambda old: replace(old, guard=old.guard & guard if old.guard else guard))

    def declare(self, kind: str, variable: str, value: Hashable, *, transient: bool = False) -> None:
        model: ElementModel = self.tables.models[kind]
        if transient:
            model = replace(model, transient={**model.transient, variable: value})
        else:
            model = replace(model, variables={**model.variables, variable: value})
        self.tables = replace(self.tables, **{kind: model})


def _rejection(key: str, command: str, condition: Term) -> Transition:
    request = on(f"Request_{command}")
    return row(
        f"{key}:{command}", commands.RECEIVING, None, request, *commands.REJECT_TO_SOURCE, guard=condition
    )


def _keeps_filling_level(edit: _Edit) -> None:
    otherwise = (OnlyIf(~edit.reading, counting.ZERO_LEVEL),) if edit.reading else ()
    edit.change(
        7054,
        lambda old: replace(old, actions=(*(a for a in old.actions if a != counting.ZERO_LEVEL), *otherwise)),
    )


def _holds_occupancy(edit: _Edit, key: str, condition: Term) -> None:
    edit.unless((6229, 7053), condition)
    overrun = row(f"{key}:overrun", counting.OCCUPIED_OUT, counting.UNRELIABLE_OUT, When(Is("count", -1)))
    edit.add(6229, overrun, always=True)


def _sweep_holds_occupancy(edit: _Edit) -> None:
    _holds_occupancy(edit, "OP-10", SWEEPING)


def _sweep_outlasts_delay(edit: _Edit) -> None:
    ends = When(~MONITORING)
    stays = row("OP-10:stays", counting.DELAYING, counting.OCCUPIED_OUT, ends, counting.NOT_LAST_WHEEL)
    edit.add(6244, replace(stays, guard=SWEEPING))


def _sweep_hides_vacancy(edit: _Edit) -> None:
    for key, command in ((6883, "FC-U"), (6885, "UFL")):
        accepts = next(old for _, old in TABLES.rows() if old.id == f"Eu.TDS.{key}")
        guard = Configured(command) & SWEEPING & IS_VACANT
        edit.add(key, replace(accepts, id=f"OP-10:{command}", guard=guard))


def _broken_sweep_holds_occupancy(edit: _Edit) -> None:
    edit.declare("axle_counter", "sweep_broken", False, transient=True)
    edit.also((6484, 6487, 6491, 6494), Set("sweep_broken", True), always=True)
    _holds_occupancy(edit, "OP-11", Is("sweep_broken"))


def _sweep_cuts_delay_short(edit: _Edit) -> None:
    edit.add(6244, row("OP-12:clear", counting.DELAYING, counting.VACANT, counting.FORCED_CLEAR))


def _timers_block_ack_and_cancel(edit: _Edit) -> None:
    edit.add(6878, _rejection("OP-13", "ACK", Configured("ACK") & AWAITS_ACKNOWLEDGEMENT & MONITORING))
    edit.add(6890, _rejection("OP-13", "Cancel", Configured("Cancel") & SWEEPING & LAST_WHEEL_OUT))


def _able_after_cancel(edit: _Edit) -> None:
    swept = AWAITS_ACKNOWLEDGEMENT & ~LAST_WHEEL_OUT & ~IS_VACANT
    edit.also((6890,), OnlyIf(swept, Send("Execute_DRFC")), OnlyIf(swept, Send("Able_Anyway")))
    edit.add(
        6177,
        row("OP-14:able", counting.CANNOT, counting.CAN, on("Able_Anyway")),
        row("OP-14:unable", counting.CAN, counting.CANNOT, ANY_PASSING),
        always=True,
    )
    edit.add(6893, _rejection("OP-14", "FC-C", Configured("FC-C") & MONITORING), always=True)


def _able_after_cancel_in_delay(edit: _Edit) -> None:
    edit.also((6890,), OnlyIf(AWAITS_ACKNOWLEDGEMENT & LAST_WHEEL_OUT, Send("Able_Anyway")))


def _failed_by_last_command(edit: _Edit) -> None:
    edit.declare("axle_counter", "last_command", None)
    edit.declare("axle_counter", "last_sweep_command", None)
    for keys, command in (((6879, 6895), "FC-P"), ((6880, 6881), "FC-P-A")):
        edit.also(keys, Set("last_sweep_command", command))
        edit.also(keys[:1], Set("last_command", command))
    named = sweeping.failed(SweepFailure.CANCELLED, "last_sweep_command")
    edit.change(6462, lambda old: replace(old, actions=named))
    for action in sweeping.failed(SweepFailure.CANCELLED, "last_command"):
        assert isinstance(action, OnlyIf)
        edit.also((6883,), OnlyIf(action.condition & ~SWEEPING, action.action))
    forget = Set("last_command", None)
    edit.also((6883, 6893, 6891, 6885, 6878, 6890, 6887, 6466, 6492), forget)
    edit.add(6105, row("OP-16:forget", commands.RECEIVING, None, GOING_DOWN, forget))


def _rejects_unconfigured(edit: _Edit) -> None:
    names = ("FC-U", "FC-C", "DRFC", "UFL", "FC-P", "FC-P-A", "ACK", "Cancel", "visual-sweep")
    edit.add(6105, *(_rejection("OP-18", command, ~Configured(command)) for command in names))


def _expiry_is_a_passing(edit: _Edit) -> None:
    edit.also((6066, 6074), OnlyIf(~SWEEPING & ~IS_VACANT, counting.PASSING))


def _pattern_is_a_passing(edit: _Edit) -> None:
    edit.add(6907, row("OP-21:pattern", counting.UNRELIABLE_IN, None, UNDEFINED, counting.PASSING))


def _zero_level_after_clear(edit: _Edit) -> None:
    edit.also((6223, 6228, 6234, 6237), Set("reported_level", 0))


def _repeats_disturbed(edit: _Edit) -> None:
    edit.also((6315, 6342), Send("Failed"))
    edit.add(6553, row("OP-33:repeat", tdp.DISTURBED, tdp.DISTURBED, on("Failed")), always=True)


def _initialises_slowly(edit: _Edit, duration_ms: int) -> None:
    completing = f"{connection.ACTIVE}.COMPLETING"
    edit.declare("connection", "initialisation_ms", duration_ms)
    reported = row("OP-26:reported", connection.SENDING, completing, on("Status_Report_Completed"))
    refused = connection.resets("while-completing", completing, connection.INITIALISE | connection.COMMAND)
    edit.add("PDI:completed", reported, refused, always=True)
    edit.change(
        "PDI:completed", lambda old: replace(old, source=completing, trigger=After("initialisation_ms"))
    )


# Each reading by its ruling and its name. Where an option of the reference has that name, it picks the edit.
_READINGS: dict[tuple[str, str], Callable[[_Edit], None]] = {
    ("OP-06", "keeps_filling_level"): _keeps_filling_level,
    ("OP-10", "sweep_holds_occupancy"): _sweep_holds_occupancy,
    ("OP-10", "sweep_outlasts_delay"): _sweep_outlasts_delay,
    ("OP-10", "sweep_hides_vacancy"): _sweep_hides_vacancy,
    ("OP-11", "broken_sweep_holds_occupancy"): _broken_sweep_holds_occupancy,
    ("OP-12", "sweep_cuts_delay_short"): _sweep_cuts_delay_short,
    ("OP-13", "timers_block_ack_and_cancel"): _timers_block_ack_and_cancel,
    ("OP-14", "able_after_cancel"): _able_after_cancel,
    ("OP-14", "able_after_cancel_in_delay"): _able_after_cancel_in_delay,
    ("OP-19", "expiry_is_a_passing"): _expiry_is_a_passing,
    ("OP-21", "pattern_is_a_passing"): _pattern_is_a_passing,
    ("OP-33", "repeats_disturbed"): _repeats_disturbed,
}
RULING_OF = {name: ruling for ruling, name in _READINGS}
# How the reference picks one of the telegrams that `allowed` accepts.
_TELEGRAM_CHOICES = {
    "failed_by_last_command": _failed_by_last_command,
    "rejects_unconfigured": _rejects_unconfigured,
    "zero_level_after_clear": _zero_level_after_clear,
}


@lru_cache(maxsize=64)
def read_with(options: Options, tables: Tables) -> Tables:
    """The tables of a device that always follows the readings that these options pick."""
    edit = _Edit(tables)
    for name, apply in ({name: apply for (_, name), apply in _READINGS.items()} | _TELEGRAM_CHOICES).items():
        if getattr(options, name, False):
            apply(edit)
    if options.initialisation_ms:
        _initialises_slowly(edit, options.initialisation_ms)
    return edit.tables


@cache
def with_every_reading(tables: Tables = TABLES) -> Tables:
    """The tables of all correct devices at once. A step that follows no reading is the reference's."""
    edit = _Edit(tables)
    for (_, name), apply in _READINGS.items():
        edit.reading = Follows(name)
        apply(edit)
    _initialises_slowly(edit, 0)
    return edit.tables
