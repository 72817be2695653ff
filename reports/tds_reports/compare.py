"""What changed between two runs."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from tds_core.errors import UsageError
from tds_core.record import JUDGED, Timing, Verdict
from tds_core.text import printable
from tds_core.user_files import read_text
from tds_reports.requirements import Standing
from tds_reports.results import CaseEntry, Results, results_json
from tds_reports.store import load_run
from tds_reports.summary import summarise
from tds_reports.wording import counted, milliseconds

RESULTS_LIMIT_BYTES = 200_000_000
DRIFT = 0.05  # of the limit, beyond what the two measurements leave uncertain


@dataclass(slots=True)
class Comparison:
    notes: list[str] = field(default_factory=list)
    regressions: list[str] = field(default_factory=list)
    fixes: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    drift: list[str] = field(default_factory=list)

    def text(self) -> str:
        sections = {
            "Regressions": self.regressions,
            "Fixes": self.fixes,
            "Lost coverage": self.lost,
            "Drift in response times": self.drift,
        }
        rows = list(self.notes)
        for title, entries in sections.items():
            rows += [f"{title}: {len(entries) or 'none'}", *(f"  {entry}" for entry in entries)]
        return "\n".join(map(printable, rows))


def load_results(path: Path) -> Results:
    """From the folder of a run, or from a `results.json` that was kept as a baseline."""
    text = results_json(summarise(load_run(path))) if path.is_dir() else read_text(path, RESULTS_LIMIT_BYTES)
    try:
        content = json.loads(text)
        if isinstance(content, dict) and isinstance(content.get("format"), int) and content["format"] > 1:
            raise UsageError(f"{path}: it has format {content['format']}; upgrade tds-conformance")
        return Results.model_validate(content)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"
    except (ValueError, RecursionError) as error:
        cause = str(error)
    raise UsageError(f"{path}: neither the folder of a run nor a sound results.json: {cause}")


def compare(old: Results, new: Results) -> Comparison:
    comparison = Comparison(notes=list(_notes(old, new)), drift=list(_drift(old, new)))
    before, after = ({case.id: case for case in results.cases} for results in (old, new))
    for case in new.cases:
        earlier = before.get(case.id)
        was = earlier.verdict if earlier else "absent"
        if case.verdict == Verdict.FAIL and was != Verdict.FAIL:
            comparison.regressions.append(f"{case.id}: {was} -> fail: {case.reason}")
        elif earlier and (more := [key for key in case.failed if key not in earlier.failed]):
            comparison.regressions.append(f"{case.id}: now also fails {', '.join(more)}: {case.reason}")
        elif case.verdict == Verdict.PASS and was == Verdict.FAIL:
            comparison.fixes.append(f"{case.id}: fail -> pass")
    standings = {requirement.key: requirement.verdict.value for requirement in new.requirements}
    for requirement in old.requirements:
        now = standings.get(requirement.key, "absent")
        if requirement.verdict in (Standing.PASS, Standing.FAIL) and now not in ("pass", "fail"):
            comparison.lost.append(f"{requirement.key}: {requirement.verdict} -> {now}")
    for case in old.cases:
        later = after.get(case.id)
        if case.verdict in JUDGED and (later is None or later.verdict not in JUDGED):
            now = f"{later.verdict}: {later.reason}" if later else "absent"
            comparison.lost.append(f"{case.id}: {case.verdict} -> {now}")
    return comparison


def _notes(old: Results, new: Results) -> Iterator[str]:
    for name, results in (("Old", old), ("New", new)):
        yield f"{name}: {results.verdict}, {results.product}, {results.started:%Y-%m-%d %H:%M:%S} UTC"
    if old.features_digest != new.features_digest:
        yield "The runs used different features, so a change may be the suite's."
    if old.clock != new.clock:
        yield "One run is on the virtual clock, so response times are not compared."


def _drift(old: Results, new: Results) -> Iterator[str]:
    if old.clock != new.clock:
        return
    before = _slowest(old.cases)
    moved: dict[tuple[str, str], list[tuple[float, str]]] = defaultdict(list)
    for key, now in _slowest(new.cases).items():
        if then := before.get(key):
            gap = max(now.least_ms - then.most_ms, then.least_ms - now.most_ms)
            if gap > DRIFT * now.limit_ms:
                case_id, requirement = key
                times = " -> ".join(milliseconds(each.least_ms, each.most_ms) for each in (then, now))
                way = "slower" if now.most_ms > then.most_ms else "faster"
                moved[requirement, way].append((gap, f"{times} (limit {now.limit_ms:.0f} ms) in {case_id}"))
    for (requirement, way), found in sorted(moved.items()):
        yield f"{requirement}: {way} in {counted(len(found), 'case')}, most of all {max(found)[1]}"


def _slowest(cases: list[CaseEntry]) -> dict[tuple[str, str], Timing]:
    """Each case's slowest answer under each requirement."""
    return {
        (case.id, timing.requirement or "no specified limit"): timing
        for case in cases
        for timing in sorted(case.timings, key=lambda each: each.most_ms)
    }
