"""Reads from a peer that mostly answers within microseconds, as a simulation on the virtual clock does."""

import time

from tds_adapters.streams import ByteStream

_POLL_S = 0.0005
_MISSES_TOLERATED, _READS_WITHOUT_POLLING = 4, 200


class PollingReader:
    """Polls for a moment before it waits, because waking a sleeping process takes longer than such an answer.

    It pauses when that fails, as it does with a slow peer or when both share one core.
    """

    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream
        self._misses = 0

    def read(self, timeout_s: float) -> bytes:
        if self._misses < _MISSES_TOLERATED:
            end = time.perf_counter() + _POLL_S
            while time.perf_counter() < end:
                if data := self._stream.read(0):
                    self._misses = 0
                    return data
        self._misses = (self._misses + 1) % _READS_WITHOUT_POLLING
        return self._stream.read(timeout_s)
