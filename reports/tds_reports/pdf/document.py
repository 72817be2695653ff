"""Compiles the PDF. Its data reaches typst as JSON, so that no text is ever read as markup."""

import json
import re
from pathlib import Path
from typing import Any

import typst

from tds_core.text import printable
from tds_reports.details import Particulars
from tds_reports.pdf.annexes import annexes
from tds_reports.pdf.front import front
from tds_reports.pdf.numbering import Numbering
from tds_reports.pdf.results import results
from tds_reports.summary import Summary
from tds_reports.trace import Trace

_TEMPLATE = Path(__file__).with_name("report.typ")
_BEYOND_OUR_FONTS = re.compile(
    r"[^\x20-\x7e\xa1-\u017f\u0218-\u021b\u0391-\u03a1\u03a3-\u03c9\u0410-\u044f"  # letters
    r"\u2013\u2014\u2018-\u201a\u201c-\u201e\u2026\u20ac\u2212\u2264\u2265]"  # what word processors put in
)


def report_pdf(summary: Summary, trace: Trace, particulars: Particulars) -> bytes:
    numbering = Numbering(summary)
    data = front(summary, particulars) | results(summary, numbering) | annexes(summary, trace, numbering)
    started = int(summary.run.start.started)
    try:
        return _compile(_as_text(data, spelt_out=False), started)
    except typst.TypstError:  # PDF/A allows no character that the machine has no font for
        return _compile(_as_text(data, spelt_out=True), started)


def _compile(data: Any, timestamp: int) -> bytes:
    inputs = {"report": json.dumps(data)}
    return typst.compile(
        _TEMPLATE, sys_inputs=inputs, pdf_standards=["a-2b"], timestamp=timestamp, pdf_tags=False
    )


def _as_text(value: Any, *, spelt_out: bool) -> Any:
    if isinstance(value, dict):
        return {key: _as_text(item, spelt_out=spelt_out) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item, spelt_out=spelt_out) for item in value]
    if not isinstance(value, str):
        return value
    text = printable(value)
    if spelt_out:
        text = _BEYOND_OUR_FONTS.sub(lambda found: ascii(found[0])[1:-1], text)
    # A word wider than its column would run off the page.
    return re.sub(r"([^\s/-]{66})(?=[^\s/-])", "\\1\u200b", text) if len(text) > 66 else text
