"""Works out which case takes which transition, and which state machines it could not pass without."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tds_conformance.adequacy.baseline import IsolatedRun, Trial, baseline
from tds_conformance.requirement_lists import MACHINES
from tds_core.record import Verdict
from tds_model.machines import TABLES
from tds_model.tables import Tables
from tds_model.terms import Moment

AT_START = "(start)"  # in place of a case: what a device does when it is first switched on

UNREACHABLE = {
    "PDI:ready": "the suite sends a version check as soon as the safe connection is up",
    "PDI:early-command": "no source says that a command before initialisation is an error, so none is sent",
}
"""The transitions that no case takes, with the reason. None is of Eu.Doc.43."""


class Covered(NamedTuple):
    transition: str
    machine: str
    requirement: str
    cases: list[str]
    unreachable: str | None


@cache
def _requirement_of() -> dict[str, str]:
    """Returns the requirement of every transition. What a state does on entry and exit is no transition."""
    return {
        row.id: machine.requirement_of(row)
        for machine, row in TABLES.rows()
        if row.trigger not in (Moment.ENTRY, Moment.EXIT)
    }


@cache
def _without(requirement: str) -> Tables:
    """The tables in which one state machine stands still."""
    tables = TABLES
    for key, owner in _requirement_of().items():
        if owner == requirement:
            tables = tables.rewrite(key, lambda _: ())
    return tables


def transitions_among(rows: frozenset[str]) -> frozenset[str]:
    return rows.intersection(_requirement_of())


def machines_needed(trial: Trial, among: frozenset[str] = MACHINES) -> frozenset[str]:
    """The state machines without which the case fails."""
    active = {_requirement_of()[key] for key in transitions_among(trial.taken)} & among
    return frozenset(
        machine
        for machine in active
        if IsolatedRun(trial.planned, later=_without(machine)).run().verdict is Verdict.FAIL
    )


def matrix() -> Iterator[Covered]:
    taking = defaultdict(list, {key: [AT_START] for key in baseline().at_start})
    for trial in baseline().trials:
        for key in trial.taken:
            taking[key].append(trial.planned.case.id)
    for machine, row in TABLES.rows():
        if requirement := _requirement_of().get(row.id):
            yield Covered(row.id, machine.name, requirement, taking[row.id], UNREACHABLE.get(row.id))
