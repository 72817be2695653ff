"""From an attempt's log to the lines of the run record."""

from tds_core.record import Line
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.judging.play import Play


def exchange(stage: Stage, play: Play, finding: Finding | None) -> list[Line]:
    zero = stage.began
    deviation = finding.entry if finding else None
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
        for logged in stage.entries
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
