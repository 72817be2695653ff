"""The real clock."""

import time

_START = time.perf_counter()


def now_ms() -> float:
    """Returns monotonic time. It is finer than `time.monotonic`, which moves in steps of 16 ms on Windows."""
    return (time.perf_counter() - _START) * 1000
