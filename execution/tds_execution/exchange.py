"""From an attempt's log to the lines of the run record."""

from dataclasses import replace
from itertools import groupby

from tds_core.record import Line
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy, LogEntry, LoggedEntry
from tds_execution.judging.trace import ExecutionTrace

_MOST_ELEMENTS_IN_FULL = 40


def exchange(context: CaseContext, trace: ExecutionTrace, discrepancy: Discrepancy | None) -> list[Line]:
    zero = context.began
    deviation = discrepancy.entry if discrepancy else None
    kept = _without_other_elements(context) if trace.script.connected and not discrepancy else context.entries
    lines = [
        Line(
            round(entry.at.early - zero, 1),
            round(entry.at.late - zero, 1),
            logged.phase,
            entry.kind,
            entry.source,
            entry.target,
            entry.text,
            entry.element,
            entry.data.hex() or None,
            logged.step,
            deviation=entry is deviation,
            op=entry.op,
            arguments=dict(entry.arguments) if entry.arguments else None,
        )
        for logged in kept
        for entry in [logged.entry]
    ]
    for action, stamp in zip(trace.script.actions, trace.stamps, strict=False):
        if action.timer and stamp.early <= trace.heard_until:
            early, late = round(stamp.early - zero, 1), round(stamp.late - zero, 1)
            line = Line(early, late, "set-up" if action.setup else "test", "timer", "TDS", "TDS", action.text)
            line.element, line.step, line.timer_ms = action.element, action.step, action.timer.ms
            _insert(lines, line, after_equal=action.timer.ms == 0)
    if discrepancy and not deviation:
        at = round(discrepancy.at - zero, 1)
        line = Line(
            at, at, "set-up" if discrepancy.setup else "test", "note", "bench", "bench", discrepancy.sentence
        )
        line.step, line.deviation = discrepancy.step, True
        _insert(lines, line, after_equal=True)
    return lines


def _without_other_elements(context: CaseContext) -> list[LoggedEntry]:
    """Returns the log without the long runs of initial statuses that a large device sends for other elements.

    The case about the initial report keeps them all.
    """
    if len(context.session.tracker) <= _MOST_ELEMENTS_IN_FULL:
        return context.entries
    kept: list[LoggedEntry] = []
    for in_report, group in groupby(
        context.entries, lambda logged: _is_of_other_element(context, logged.entry)
    ):
        run = list(group)
        if in_report and len(run) > _MOST_ELEMENTS_IN_FULL:
            text = f"{len(run)} statuses of other elements are left out here"
            run = [replace(run[-1], entry=LogEntry(run[-1].entry.at, "note", "bench", "bench", text))]
        kept += run
    return kept


def _is_of_other_element(context: CaseContext, entry: LogEntry) -> bool:
    of_element = entry.source == "TDS" and entry.element in context.session.tracker
    return of_element and entry.element not in context.elements and not entry.judged


def _insert(lines: list[Line], new: Line, *, after_equal: bool) -> None:
    """Inserts a line in the order of time. An expiry goes before the telegram that it causes."""
    index = len(lines)
    while index:
        line = lines[index - 1]
        caused = line.late == new.early and line.source == "TDS" and not after_equal
        if line.late < new.early or (line.late == new.early and not caused and line.phase != "clean-up"):
            break
        index -= 1
    lines.insert(index, new)
