"""From an attempt's log to the lines of the run record."""

from dataclasses import replace
from itertools import groupby

from tds_core.record import Line
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Entry, Finding, Logged
from tds_steps.judging.play import Play

_MOST_ELEMENTS_IN_FULL = 40


def exchange(stage: Stage, play: Play, finding: Finding | None) -> list[Line]:
    zero = stage.began
    deviation = finding.entry if finding else None
    kept = _without_bystanders(stage) if play.script.connected and not finding else stage.entries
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
        )
        for logged in kept
        for entry in [logged.entry]
    ]
    for action, stamp in zip(play.script.actions, play.stamps, strict=False):
        if action.timer and stamp.early <= play.heard_until:
            early, late = round(stamp.early - zero, 1), round(stamp.late - zero, 1)
            line = Line(early, late, "set-up" if action.setup else "test", "timer", "TDS", "TDS", action.text)
            line.element, line.step, line.timer_ms = action.element, action.step, action.timer.ms
            _insert(lines, line, after_equal=action.timer.ms == 0)
    if finding and not deviation:
        at = round(finding.at - zero, 1)
        line = Line(at, at, "set-up" if finding.setup else "test", "note", "bench", "bench", finding.sentence)
        line.step, line.deviation = finding.step, True
        _insert(lines, line, after_equal=True)
    return lines


def _without_bystanders(stage: Stage) -> list[Logged]:
    """A large device's initial reports would swamp the record. The case about that report keeps them all."""
    if len(stage.session.watch) <= _MOST_ELEMENTS_IN_FULL:
        return stage.entries
    kept: list[Logged] = []
    for in_report, group in groupby(stage.entries, lambda logged: _is_bystanding(stage, logged.entry)):
        run = list(group)
        if in_report and len(run) > _MOST_ELEMENTS_IN_FULL:
            text = f"{len(run)} statuses of other elements are left out here"
            run = [replace(run[-1], entry=Entry(run[-1].entry.at, "note", "bench", "bench", text))]
        kept += run
    return kept


def _is_bystanding(stage: Stage, entry: Entry) -> bool:
    of_element = entry.source == "TDS" and entry.element in stage.session.watch
    return of_element and entry.element not in stage.elements and not entry.judged


def _insert(lines: list[Line], new: Line, *, after_equal: bool) -> None:
    """Before the first line that came later; an expiry stands before the telegram that it causes."""
    index = len(lines)
    while index:
        line = lines[index - 1]
        caused = line.late == new.early and line.source == "TDS" and not after_equal
        if line.late < new.early or (line.late == new.early and not caused and line.phase != "clean-up"):
            break
        index -= 1
    lines.insert(index, new)
