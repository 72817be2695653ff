"""A case's exchange as plain text."""

from functools import lru_cache
from itertools import groupby

from tds_core.record import Line, Outcome
from tds_core.text import printable
from tds_reports.wording import instant, route, said


def line_texts(lines: list[Line], *, most_digits: int | None = None) -> list[str]:
    """Returns a text for each line. `most_digits` shortens the bytes of all telegrams but the
    deviating one.
    """
    unit_width = len("s +-20 ms") if any(line.late - line.early >= 1 for line in lines) else 1
    return [_line_text(line, unit_width, None if line.deviation else most_digits) for line in lines]


def _line_text(line: Line, unit_width: int, most_digits: int | None) -> str:
    seconds, _, unit = instant(line).partition(" ")
    mark = ">>" if line.deviation else "  "
    content = _content(route(line), said(line), line.hex, most_digits)
    return f"{mark}{seconds.rjust(9)} {unit.ljust(unit_width)}  {content}"


@lru_cache(maxsize=4096)  # a run has few different lines
def _content(way: str, text: str, digits: str | None, most_digits: int | None) -> str:
    if digits:
        shown = digits[:most_digits]
        text += f"   {shown}{'' if shown == digits else '...'}"
    return printable(f"{way:<17}  {text}")


def exchange_text(outcome: Outcome) -> str:
    """Every attempt in full, with the bytes of each telegram. `>>` marks the first deviation."""
    rows = []
    for number, attempt in enumerate(outcome.attempts, 1):
        if len(outcome.attempts) > 1:
            rows.append(printable(f"attempt {number}: {attempt.verdict} {attempt.reason}".rstrip()))
        for phase, lines in groupby(attempt.exchange, key=lambda line: line.phase):
            rows += [f"[{phase}]", *line_texts(list(lines))]
    return "".join(f"{row}\n" for row in rows)


def lead_up(outcome: Outcome, most_lines: int) -> tuple[int, list[Line]]:
    """The last lines up to the deviation, and how many came before them. The preparation is left out."""
    for attempt in reversed(outcome.attempts):
        for index, line in enumerate(attempt.exchange):
            if line.deviation:
                prepared = sum(each.phase == "prepare" for each in attempt.exchange[:index])
                first = max(index + 1 - most_lines, 0 if line.phase == "prepare" else prepared)
                return first, attempt.exchange[first : index + 1]
    lines = outcome.attempts[-1].exchange if outcome.attempts else []
    lines = [line for line in lines if line.phase != "clean-up"]
    return max(0, len(lines) - most_lines), lines[-most_lines:]
