"""Works out which RaSTA paths form one link, and which codes that link uses.

A path is one direction of one channel. Identifiers alone do not tell links apart, because two test set-ups
often use the same ones. So paths are joined when they carry the same PDU, when a PDU on one confirms a PDU on
the other, or when they run between the same two ports.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tds_adapters.capture.segments import reverse
from tds_adapters.capture.signatures import safety_code_size
from tds_adapters.rasta.codes import CRCS, check_code, md4
from tds_adapters.rasta.pdu import FRAME_HEADER, PDU_HEADER
from tds_core.errors import UsageError
from tds_core.profile.rasta import STANDARD_MD4_INITIAL, CheckCode

MOST_PATHS = 20_000
_SAMPLES = 32  # frames of each path from which the codes are worked out
_REMEMBERED_S = 5
InitialValues = Literal["standard", "profile"]


class RastaPath(NamedTuple):
    route: bytes  # the addresses and ports
    sender: int
    receiver: int
    over_tcp: bool


@dataclass(frozen=True, slots=True)
class Codes:
    check_code: CheckCode | None
    safety_code_size: int
    initial_name: InitialValues | None
    initial: Sequence[int] | None

    def pdu_in(self, frame: bytes) -> bytes | None:
        """The frame's PDU without its safety code. None if a code that can be verified is wrong."""
        pdu, check = _split(frame)
        if self.check_code and check != check_code(frame[: len(frame) - len(check)], self.check_code):
            return None
        end = len(pdu) - self.safety_code_size
        if end < PDU_HEADER.size or (self.initial and not _is_safe(pdu, self.safety_code_size, self.initial)):
            return None
        return pdu[:end]


class PathSurvey:
    def __init__(self) -> None:
        self._joined: dict[RastaPath, RastaPath] = {}
        self._samples: dict[RastaPath, list[bytes]] = {}
        # The paths of the latest PDUs, by sender, receiver, sequence number and timestamp.
        self._newer: dict[tuple[int, ...], RastaPath] = {}
        self._older: dict[tuple[int, ...], RastaPath] = {}
        self._newer_since = 0.0

    def add(self, route: bytes, over_tcp: bool, time: float, frame: bytes) -> None:
        _, _, receiver, sender, sn, cs, ts, cts = PDU_HEADER.unpack_from(frame, FRAME_HEADER.size)
        path = RastaPath(route, sender, receiver, over_tcp)
        if path not in self._joined:
            if len(self._joined) == MOST_PATHS:
                raise UsageError(f"the capture has more than {MOST_PATHS:,} RaSTA paths; filter it by host")
            self._joined[path], self._samples[path] = path, []
            self._join(path, RastaPath(reverse(route), receiver, sender, over_tcp))
        if len(samples := self._samples[path]) < _SAMPLES:
            samples.append(frame)
        if time > self._newer_since + _REMEMBERED_S or len(self._newer) > 100_000:
            self._older = self._newer if time < self._newer_since + 2 * _REMEMBERED_S else {}
            self._newer, self._newer_since = {}, time
        own = (sender, receiver, sn, ts)
        for key in (own, (receiver, sender, cs, cts)):
            if other := self._newer.get(key) or self._older.get(key):
                self._join(path, other)
        self._newer[own] = path

    def links(self, profile_initial: Sequence[int] | None) -> list[tuple[list[RastaPath], Codes]]:
        groups: dict[RastaPath, list[RastaPath]] = {}
        for path in self._joined:
            if path.sender != path.receiver:
                groups.setdefault(self._leader(path), []).append(path)
        return [
            (paths, _codes([frame for path in paths[:8] for frame in self._samples[path]], profile_initial))
            for paths in groups.values()
        ]

    def _leader(self, path: RastaPath) -> RastaPath:
        while (above := self._joined[path]) != path:
            self._joined[path] = self._joined[above]
            path = above
        return path

    def _join(self, path: RastaPath, other: RastaPath) -> None:
        if other in self._joined and self._joined[path] is not self._joined[other]:
            self._joined[self._leader(path)] = self._leader(other)


def _codes(frames: list[bytes], profile_initial: Sequence[int] | None) -> Codes:
    """The codes that fit more than a third of the frames. A wrong code fits next to none."""
    parts = [_split(frame) for frame in frames]
    sizes = Counter(size for pdu, _ in parts if (size := safety_code_size(pdu)) is not None)
    size = sizes.most_common(1)[0][0] if sizes else 0
    option = next(
        (
            option
            for option in CRCS
            if _often(
                check == check_code(frame[: len(frame) - len(check)], option)
                for frame, (_, check) in zip(frames, parts, strict=True)
            )
        ),
        None,
    )
    known: dict[InitialValues, Sequence[int] | None] = {
        "standard": STANDARD_MD4_INITIAL,
        "profile": profile_initial,
    }
    for name, initial in known.items():
        if size and initial and _often(_is_safe(pdu, size, initial) for pdu, _ in parts):
            return Codes(option, size, name, initial)
    return Codes(option, size, None, None)


def _split(frame: bytes) -> tuple[bytes, bytes]:
    """The PDU and the check code."""
    end = FRAME_HEADER.size + int.from_bytes(frame[FRAME_HEADER.size : FRAME_HEADER.size + 2], "little")
    return frame[FRAME_HEADER.size : end], frame[end:]


def _is_safe(pdu: bytes, size: int, initial: Sequence[int]) -> bool:
    return pdu[-size:] == md4(pdu[:-size], initial)[:size]


def _often(results: Iterable[bool]) -> bool:
    counts = Counter(results)
    return counts[True] > counts[False] // 2
