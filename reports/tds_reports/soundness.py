"""What the record's types allow, but no run can have written."""

import re
from collections.abc import Iterator
from typing import Any

from tds_core.captured import CaptureRecord, Place
from tds_core.record import Run
from tds_reports.scope import PLANNED

_YEAR_3000 = 32_503_680_000
_TABLES = ("product", "sci", "bench", "lab", "diagnostics")
_LISTS_OF_TABLES = ("axle_counter", "track_circuit", "tdp")


def flaw_of(run: Run) -> str | None:
    start = run.start
    if not start.devices or {case.device for case in start.cases} - {device.name for device in start.devices}:
        return "it speaks of an unknown device"
    for profile in (device.profile for device in start.devices):
        lists = [
            [profile.get(name, {}) for name in _TABLES],
            *(profile.get(name, []) for name in _LISTS_OF_TABLES),
        ]
        if not all(map(_are_tables, lists)):
            return "a profile is malformed"
    merged = start.options.get("merged", [])
    if not (
        _are_tables(merged)
        and all(isinstance(source.get(key), str) for source in merged for key in ("folder", "counted"))
        and _are_tables([source.get("options", {}) for source in merged])
    ):
        return "its list of merged runs is malformed"
    planned = start.options.get(PLANNED, [])
    if not isinstance(planned, list) or not all(isinstance(name, str) for name in planned):
        return "its list of planned devices is malformed"
    times = [start.started, run.end.ended if run.end else 0]
    times += [resumed.started for resumed in run.resumptions]
    times += [attempt.started for outcome in run.outcomes.values() for attempt in outcome.attempts]
    if start.capture:
        places = list(_places(start.capture))
        times += [place.time for place in places]
        if not _is_sound(start.capture, places):
            return "its capture is malformed"
    return None if all(0 <= time < _YEAR_3000 for time in times) else "a time is out of range"


def _places(capture: CaptureRecord) -> Iterator[Place]:
    for link in capture.links:
        yield from link.telegrams
        yield from (place for connection in link.connections for place in (connection.first, connection.last))
        yield from (event.at for event in link.events)
        yield from (mark.at for device in link.devices for mark in device.marks)
        yield from (beats.oldest_at for beats in link.rasta.heartbeats.values()) if link.rasta else ()


def _is_sound(capture: CaptureRecord, places: list[Place]) -> bool:
    digits = {telegram.hex for link in capture.links for telegram in link.telegrams}
    rastas = [link.rasta for link in capture.links if link.rasta]
    return (
        all(0 <= place.file < len(capture.files) for place in places)
        and all(re.fullmatch("(?:[0-9a-f]{2})*", each) for each in digits)
        and all(link.connections for link in capture.links)
        and all(len(facts.identifiers) == 2 and facts.tmax_ms > 0 for facts in rastas)
    )


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)
