"""Capture files: writing our own, and reading those of other tools.

Reading goes from `files` (packets) over `segments` (UDP and TCP) and `traffic` (what may be ours, in the
order of time) to `rasta_links` and `plain_links`. `reading` joins these steps.
"""

from tds_adapters.capture.writing import FrameLog, write_capture

__all__ = ["FrameLog", "write_capture"]
