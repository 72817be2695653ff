"""`telegrams.csv`: a row for each telegram of a capture, with copies left out."""

import heapq
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path, PurePath
from typing import NamedTuple

from tds_core import codec
from tds_core.captured import CapturedLink, CaptureRecord, Carries, End, meaning_of, names_in
from tds_reports.csv_tables import write_rows

COLUMNS = (
    "time",
    "frame",
    "file",
    "device",
    "from",
    "sender",
    "receiver",
    "telegram",
    "meaning",
    "retransmitted",
    "deviation",
    "hex",
)
_NAMES = {bytes([codec.PROTOCOL_TYPE, each.message_type, 0]): each.name for each in codec.LAYOUTS.values()}


class Words(NamedTuple):
    sender: str
    receiver: str
    name: str
    meaning: str

    def element(self, source: End) -> str:
        """The name at the device's end."""
        return self.sender if source == "TDS" else self.receiver


@lru_cache(maxsize=4096)
def words_of(digits: str, carries: Carries, content: str) -> Words:
    data = bytes.fromhex(digits)
    meaning = meaning_of(data)
    if carries is not Carries.TDS and not meaning.startswith(("Cd_", "Msg_")):
        meaning = content
    return Words(*names_in(data), _NAMES.get(data[:3], ""), meaning)


def write_telegram_table(capture: CaptureRecord, path: Path) -> None:
    """In the order of time, with the links mixed. A long table is never held in memory."""
    rows = heapq.merge(*(_rows(capture, link) for link in capture.links), key=lambda row: str(row[0]))
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, COLUMNS, rows)


def _rows(capture: CaptureRecord, link: CapturedLink) -> Iterator[tuple[object, ...]]:
    files = [PurePath(file.name).name for file in capture.files]
    starts, device = {index: each.name for each in link.devices for index in each.first_telegrams}, ""
    marks = {
        (mark.at.file, mark.at.frame, mark.element): f"{mark.blamed}: {mark.text}"
        for each in link.devices
        for mark in each.marks
    }
    for index, telegram in enumerate(link.telegrams):
        device = starts.get(index, device)
        words = words_of(telegram.hex, link.carries, link.content)
        place = (telegram.file, telegram.frame)
        yield (
            datetime.fromtimestamp(telegram.time, UTC).isoformat(timespec="microseconds"),
            telegram.frame,
            files[telegram.file],
            device,
            telegram.source if link.carries is not Carries.OTHER_PROTOCOL else "",
            *words,
            "yes" if telegram.retransmitted else "",
            marks.get((*place, words.element(telegram.source))) or marks.get((*place, None)),
            telegram.hex,
        )
