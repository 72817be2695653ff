"""A case's exchange as plain text."""

from tds_core.record import Line, Outcome
from tds_core.text import printable
from tds_reports.wording import route, said


def line_text(line: Line, *, most_digits: int | None = None) -> str:
    text = f"{'>>' if line.deviation else '  '}{line.late / 1000:9.3f} s  {route(line):<17}  {said(line)}"
    if line.hex:
        shown = line.hex[:most_digits]
        text += f"   {shown}{'' if shown == line.hex else '...'}"
    return printable(text)


def exchange_text(outcome: Outcome) -> str:
    """Every attempt in full, with the bytes of each telegram. `>>` marks the first deviation."""
    rows = []
    for number, attempt in enumerate(outcome.attempts, 1):
        if len(outcome.attempts) > 1:
            rows.append(printable(f"attempt {number}: {attempt.verdict} {attempt.reason}".rstrip()))
        phase = None
        for line in attempt.exchange:
            if line.phase != phase:
                phase = line.phase
                rows.append(f"[{phase}]")
            rows.append(line_text(line))
    return "".join(f"{row}\n" for row in rows)


def lead_up(outcome: Outcome, most_lines: int) -> tuple[int, list[Line]]:
    """The last lines up to the deviation, and how many came before them."""
    for attempt in reversed(outcome.attempts):
        for index, line in enumerate(attempt.exchange):
            if line.deviation:
                first = max(0, index + 1 - most_lines)
                return first, attempt.exchange[first : index + 1]
    lines = outcome.attempts[-1].exchange if outcome.attempts else []
    lines = [line for line in lines if line.phase != "clean-up"]
    return max(0, len(lines) - most_lines), lines[-most_lines:]
