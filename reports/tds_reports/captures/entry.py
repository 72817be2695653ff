"""The key `capture` of `results.json`."""

from dataclasses import asdict, replace
from typing import Any

from tds_core.captured import CaptureRecord


def capture_entry(capture: CaptureRecord) -> dict[str, Any]:
    """As in the record, with the number of telegrams in place of their list."""
    links = [
        asdict(replace(link, telegrams=[])) | {"telegrams": len(link.telegrams)} for link in capture.links
    ]
    total = sum(len(link.telegrams) for link in capture.links)
    return {"telegrams": total, **asdict(replace(capture, links=[])), "links": links}
