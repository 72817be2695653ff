"""The page: the verdict and the matrix are plain HTML, and a script draws cases on demand."""

import base64
import hashlib
import json
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from tds_core import catalogue
from tds_core.record import Verdict
from tds_core.text import printable
from tds_reports import facts
from tds_reports.captures.timeline import capture_page
from tds_reports.findings import wording
from tds_reports.first_screen import first_screen
from tds_reports.html.data import page_data
from tds_reports.requirements import STANDING_MEANINGS, Standing
from tds_reports.summary import Summary
from tds_reports.timings import LIMIT_AT, response_times
from tds_reports.wording import case_tally, listed, place

_FOLDER = Path(__file__).parent
_SCRIPTS = ("elements.js", "exchange.js", "lists.js", "views.js", "navigation.js")


def report_html(summary: Summary) -> str:
    environment = Environment(
        loader=FileSystemLoader([_FOLDER, _FOLDER.parent / "captures"]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"fragment": lambda text: quote(printable(text), safe="")}
    environment.filters |= {"place": place, "case_tally": case_tally, "listed": listed}
    capture = capture_page(summary.run.start.capture) if summary.run.start.capture else None
    scripts = [*map(_asset, _SCRIPTS), capture.script if capture else ""]
    script = "(() => {\n'use strict';\n" + "".join(scripts) + "})();"
    # Without "<", no text of a device can end the script element that holds it.
    data = json.dumps(page_data(summary), separators=(",", ":")).replace("<", "\\u003c")
    return environment.get_template("report.html.jinja").render(
        summary=summary,
        capture=capture,
        facts=facts,
        wording=wording,
        first=first_screen(summary),
        failed=[result for result in summary.requirements if result.verdict == Standing.FAIL],
        times=response_times(summary),
        limit_at=LIMIT_AT,
        rulings=catalogue.rulings(),
        meanings=STANDING_MEANINGS,
        verdicts=list(Verdict),
        style=Markup(_asset("report.css")),
        script=Markup(script),
        script_digest=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
        data=Markup(data),
    )


def _asset(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
