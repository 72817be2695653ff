"""The accepted readings that change the tables. Those that only change what is sent are in `wording`."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache

from tds_core.telegrams import SweepFailure
from tds_model.machines import commands, connection, counting, sweeping, tdp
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
from tds_model.terms import Action, After, Configured, Is, OnlyIf, Send, Set, Term, Var, When, on


class _Edit:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def change(self, key: int | str, change: Callable[[Transition], Transition]) -> None:
        self.tables = self.tables.rewrite(key, lambda old: (change(old),))

    def add(self, beside: int | str, *rows: Transition) -> None:
        """The new rows are tried before the row that they stand beside."""
        self.tables = self.tables.rewrite(beside, lambda old: (*rows, old))

    def also(self, keys: tuple[int, ...], *actions: Action) -> None:
        for key in keys:
            self.change(key, lambda old: replace(old, actions=(*old.actions, *actions)))

    def only_if(self, keys: tuple[int, ...], condition: Term) -> None:
        for key in keys:
            self.change(
                key, lambda old: replace(old, guard=old.guard & condition if old.guard else condition)
            )

    def declare(self, kind: str, variable: str, value: Hashable, *, transient: bool = False) -> None:
        element_model: ElementModel = self.tables.models[kind]
        if transient:
            element_model = replace(element_model, transient={**element_model.transient, variable: value})
        else:
            element_model = replace(element_model, variables={**element_model.variables, variable: value})
        self.tables = replace(self.tables, **{kind: element_model})


def _rejection(key: str, command: str, condition: Term) -> Transition:
    request = on(f"Request_{command}")
    return row(
        f"{key}:{command}", commands.RECEIVING, None, request, *commands.REJECT_TO_SOURCE, guard=condition
    )


def _keeps_filling_level(edit: _Edit) -> None:
    edit.change(
        7054, lambda old: replace(old, actions=tuple(a for a in old.actions if a != counting.ZERO_LEVEL))
    )


def _holds_occupancy(edit: _Edit, key: str, condition: Term) -> None:
    edit.only_if((6229, 7053), ~condition)
    overrun = When(Is("count", -1))
    edit.add(6229, row(f"{key}:overrun", counting.OCCUPIED_OUT, counting.UNRELIABLE_OUT, overrun))


def _sweep_holds_occupancy(edit: _Edit) -> None:
    _holds_occupancy(edit, "OP-10", SWEEPING)


def _broken_sweep_holds_occupancy(edit: _Edit) -> None:
    edit.declare("axle_counter", "sweep_broken", False, transient=True)
    edit.also((6487, 6491), Set("sweep_broken", True))
    _holds_occupancy(edit, "OP-11", Is("sweep_broken"))


def _sweep_cuts_delay_short(edit: _Edit) -> None:
    edit.add(6244, row("OP-12:clear", counting.DELAYING, counting.VACANT, counting.FORCED_CLEAR))


def _timers_block_ack_and_cancel(edit: _Edit) -> None:
    edit.add(6878, _rejection("OP-13", "ACK", Configured("ACK") & MONITORING))
    edit.add(6890, _rejection("OP-13", "Cancel", Configured("Cancel") & LAST_WHEEL_OUT))


def _able_after_cancel(edit: _Edit) -> None:
    swept = AWAITS_ACKNOWLEDGEMENT & ~LAST_WHEEL_OUT & ~IS_VACANT
    edit.also((6890,), OnlyIf(swept, Send("Execute_DRFC")), OnlyIf(swept, Send("Able_Anyway")))
    edit.add(
        6177,
        row("OP-14:able", counting.CANNOT, counting.CAN, on("Able_Anyway")),
        row("OP-14:unable", counting.CAN, counting.CANNOT, ANY_PASSING),
    )
    edit.add(6893, _rejection("OP-14", "FC-C", Configured("FC-C") & MONITORING))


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
    edit.declare("axle_counter", "sweep_cut_short", False)
    edit.also((6462, 6469), Set("sweep_cut_short", Var("monitoring")))
    edit.also((6066, 6074), OnlyIf(Is("sweep_cut_short"), counting.PASSING))
    edit.also((6066, 6074, 7045), Set("sweep_cut_short", False))


def _pattern_is_a_passing(edit: _Edit) -> None:
    edit.add(6907, row("OP-21:pattern", counting.UNRELIABLE_IN, None, UNDEFINED, counting.PASSING))


def _zero_level_after_clear(edit: _Edit) -> None:
    edit.also((6223, 6228, 6234, 6237), Set("reported_level", 0))


def _repeats_disturbed(edit: _Edit) -> None:
    edit.also((6315, 6342), Send("Failed"))
    edit.add(6553, row("OP-33:repeat", tdp.DISTURBED, tdp.DISTURBED, on("Failed")))


def _initialises_slowly(edit: _Edit, duration_ms: int) -> None:
    completing = f"{connection.ACTIVE}.COMPLETING"
    edit.declare("connection", "initialisation_ms", duration_ms)
    reported = row("OP-26:reported", connection.SENDING, completing, on("Status_Report_Completed"))
    refused = connection.resets("while-completing", completing, connection.INITIALISE | connection.COMMAND)
    edit.add("PDI:completed", reported, refused)
    edit.change(
        "PDI:completed", lambda old: replace(old, source=completing, trigger=After("initialisation_ms"))
    )


@lru_cache(maxsize=64)
def read_with(options: Options, tables: Tables) -> Tables:
    edit = _Edit(tables)
    for chosen, reading in (
        (options.keeps_filling_level, _keeps_filling_level),
        (options.sweep_holds_occupancy, _sweep_holds_occupancy),
        (options.broken_sweep_holds_occupancy, _broken_sweep_holds_occupancy),
        (options.sweep_cuts_delay_short, _sweep_cuts_delay_short),
        (options.timers_block_ack_and_cancel, _timers_block_ack_and_cancel),
        (options.able_after_cancel, _able_after_cancel),
        (options.failed_by_last_command, _failed_by_last_command),
        (options.rejects_unconfigured, _rejects_unconfigured),
        (options.expiry_is_a_passing, _expiry_is_a_passing),
        (options.pattern_is_a_passing, _pattern_is_a_passing),
        (options.zero_level_after_clear, _zero_level_after_clear),
        (options.repeats_disturbed, _repeats_disturbed),
    ):
        if chosen:
            reading(edit)
    if options.initialisation_ms:
        _initialises_slowly(edit, options.initialisation_ms)
    return edit.tables
