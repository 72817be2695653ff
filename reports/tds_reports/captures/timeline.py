"""The page's part on a capture: the links in words, and the data from which a script draws the timeline."""

import json
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from markupsafe import Markup

from tds_core import telegrams as t
from tds_core.captured import CapturedLink, CaptureRecord, EventKind
from tds_core.codec import MalformedTelegram, decode
from tds_core.text import printable
from tds_reports.captures.description import MOST_ON_THE_PAGE, Part, describe, link_title
from tds_reports.captures.telegram_table import words_of

_FOLDER = Path(__file__).parent
_END_REPORTING = (t.ClosePdi, t.ResetPdi, t.ReleaseForMaintenance, t.PdiNotAvailable)


class CapturePage(NamedTuple):
    parts: list[Part]
    data: Markup
    script: str
    style: Markup


def capture_page(capture: CaptureRecord) -> CapturePage:
    data = {
        "files": [printable(PurePath(file.name).name) for file in capture.files],
        "links": [_link(link) for link in capture.links if link.devices],
    }
    # Without "<", no text of a device can end the script element that holds it.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    script, style = ((_FOLDER / name).read_text(encoding="utf-8") for name in ("timeline.js", "timeline.css"))
    return CapturePage(describe(capture, MOST_ON_THE_PAGE), Markup(text), script, Markup(style))


def _link(link: CapturedLink) -> dict[str, Any]:
    """Each telegram is a column of `ms`, `frames`, `files` and `kinds`, because a day has very many."""
    start = min(connection.first.time for connection in link.connections)

    def ms(time: float) -> int:
        return int(time * 1000) - int(start * 1000)

    numbers: dict[tuple[str, str], int] = {}
    kinds = [numbers.setdefault((each.source, each.hex), len(numbers)) for each in link.telegrams]
    marks = [mark for device in link.devices for mark in device.marks]
    events = sorted(link.events, key=lambda event: event.kind is EventKind.CHANNEL_GAP)[:MOST_ON_THE_PAGE]
    return {
        "title": printable(link_title(link)),
        "start": int(start * 1000),
        "elements": list(dict.fromkeys(printable(name) for each in link.devices for name in each.elements)),
        "connections": [[ms(c.first.time), ms(c.last.time), c.ending] for c in link.connections],
        "ms": [ms(telegram.time) for telegram in link.telegrams],
        "frames": [telegram.frame for telegram in link.telegrams],
        "files": [each.file for each in link.telegrams] if any(each.file for each in link.telegrams) else [],
        "kinds": kinds,
        "retransmitted": [index for index, telegram in enumerate(link.telegrams) if telegram.retransmitted],
        "meanings": [_meaning(link, source, digits) for source, digits in numbers],
        "events": [[ms(each.at.time), each.at.file, each.at.frame, printable(each.text)] for each in events],
        "marks": [
            {
                "ms": ms(mark.at.time),
                "file": mark.at.file,
                "frame": mark.at.frame,
                "blamed": mark.blamed,
                "element": mark.element and printable(mark.element),
                "text": printable(mark.text),
                "case": mark.case and printable(mark.case),
            }
            for mark in marks
        ],
    }


def _meaning(link: CapturedLink, source: str, digits: str) -> dict[str, Any]:
    words = words_of(digits, link.carries, link.content)
    element = words.element("TDS" if source == "TDS" else "EIL")
    meaning = {"source": source, "element": printable(element), "text": words.meaning, "hex": digits}
    try:
        telegram = decode(bytes.fromhex(digits))
    except MalformedTelegram:
        return meaning
    if source == "TDS" and isinstance(telegram, t.OccupancyStatus):
        able = ", able" * (telegram.ability is t.Ability.ABLE)
        tone = "sweep" if telegram.occupancy in t.SWEEP_STATES else telegram.occupancy.words
        return meaning | {"state": telegram.occupancy.words + able, "tone": tone}
    if source == "TDS" and isinstance(telegram, t.TdpStatus):
        tones = {
            t.Passing.NOT_PASSED: "vacant",
            t.Passing.PASSED: "occupied",
            t.Passing.DISTURBED: "disturbed",
        }
        return meaning | {"state": telegram.passing.words, "tone": tones[telegram.passing]}
    return meaning | {"closes": isinstance(telegram, _END_REPORTING)}
