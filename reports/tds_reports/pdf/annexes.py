"""The data of the PDF's annexes: ICS, IXIT, the trace in both directions, and the rulings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from typing import Any

from tds_core import catalogue
from tds_core.catalogue import Requirement
from tds_core.record import Case, Outcome, Verdict
from tds_reports import facts
from tds_reports.ics import Listing, ics, ixit
from tds_reports.pdf.numbering import Numbering
from tds_reports.requirements import STANDING_MEANINGS, Document, RequirementResult, Standing
from tds_reports.summary import Summary
from tds_reports.timer_cover import DeclaredElements
from tds_reports.trace import Trace, TracedTransition, has_own_id
from tds_reports.wording import case_tally, counted, place

_WIDEST_COLUMN = 50  # characters
_PREFIX = "Eu.TDS."
_WITHOUT_CASES = (Standing.NOT_TESTED, Standing.NOT_APPLICABLE, Standing.INSPECTION)


def annexes(summary: Summary, trace: Trace, numbering: Numbering) -> dict[str, Any]:
    run = summary.run
    cases = {case.id: (case, outcome) for case, outcome in summary.cases}

    def citation(case_id: str, why: str = "") -> dict[str, Any]:
        case, outcome = cases[case_id]
        element = outcome.element or case.element
        return {"number": numbering.of(case_id), "scenario": case.scenario, "element": element, "why": why}

    def requirement(result: RequirementResult) -> dict[str, Any]:
        entry = result.requirement
        return {
            "id": _marked(entry),
            "title": entry.title + (" (informative)" if entry.kind == "diagram" else ""),
            "demand": catalogue.demands().get(entry.key, "") if entry.kind == "block" else "",
            "place": place(entry),
            "verdict": result.verdict,
            "why": entry.inspection or f"{STANDING_MEANINGS[result.verdict].capitalize()}.",
            "rests_on": ", ".join(result.rests_on),
            "tally": case_tally(result.cases),
            "resolution": f"resolution {result.resolution_ms} ms" if result.resolution_ms else "",
            "cited": [citation(*pair) for pair in trace.cited_for_requirement[entry.key].items()],
        }

    def transition(found: TracedTransition) -> dict[str, Any]:
        best = citation(found.cited[0]) if found.cited else None
        others = [numbering.of(case_id) for case_id in found.cited[1:]]
        counts = {"passed": len(found.passed), "failed": len(found.failed)}
        return {"id": found.id, "best": best, "others": others, **counts}

    def document(each: Document) -> dict[str, Any]:
        # A document that no case touched would fill pages with rows that all say the same.
        idle = all(result.verdict in _WITHOUT_CASES for result in each.results)
        ids: dict[str, list[str]] = defaultdict(list)
        for result in each.results if idle else ():
            ids[result.verdict].append(_marked(result.requirement))
        return {
            "name": each.name,
            "caveat": each.caveat,
            "requirements": [] if idle else list(map(requirement, each.results)),
            "untested": [(verdict, ", ".join(found)) for verdict, found in ids.items()],
        }

    by_machine: dict[str | None, list[TracedTransition]] = defaultdict(list)
    for found in trace.transitions:
        by_machine[found.requirement].append(found)
    return {
        "devices": [
            {
                "name": device.name,
                "seen": facts.device_identity(run, device),
                "has_profile": bool(device.profile_digest),
                "ics": list(map(_table, ics(device))),
                "ixit": list(map(_table, ixit(device))),
            }
            for device in run.start.devices
        ],
        "documents": list(map(document, summary.documents)),
        "machines": [
            {
                "name": _machine_name(key),
                "transitions": [transition(found) for found in group if found.passed or found.failed],
                "untaken": [found.id for found in group if not (found.passed or found.failed)],
            }
            for key, group in by_machine.items()
        ],
        "rulings": list(map(asdict, catalogue.rulings().values())),
        "features": _cases_by_feature(summary, trace, numbering),
    }


def _table(listing: Listing) -> dict[str, Any]:
    """Shares the page's width among the columns by their longest cells."""
    columns = zip(listing.columns, *listing.rows, strict=True)
    return asdict(listing) | {"widths": [4 + min(max(map(len, cells)), _WIDEST_COLUMN) for cells in columns]}


def _marked(requirement: Requirement) -> str:
    return requirement.id + ("*" if has_own_id(requirement) else "")


def _machine_name(key: str | None) -> str:
    if key is None:
        return "The PDI connection and the essential states (our own identifiers)"
    return f"{key} {catalogue.requirements()[key].title}"


def _cases_by_feature(
    summary: Summary, trace: Trace, numbering: Numbering
) -> list[tuple[str, list[dict[str, Any]]]]:
    findings: dict[str, list[str]] = defaultdict(list)
    for number, finding in enumerate(summary.findings, 1):
        for case_id in finding.cases:
            findings[case_id].append(str(number))
    declared = DeclaredElements(summary.run.start.devices)
    cited_by: dict[str, set[str]] = defaultdict(set)
    for key, cited in trace.cited_for_requirement.items():
        for case_id in cited:
            cited_by[case_id].add(key)
    transitions: dict[str, list[str]] = defaultdict(list)
    for transition in trace.transitions:
        for case_id in transition.cited:
            transitions[case_id].append(transition.id)

    def entry(case: Case, outcome: Outcome) -> dict[str, Any]:
        judged = outcome.verdict in (Verdict.PASS, Verdict.FAIL)
        unproven = set(outcome.unproven) if judged else set()
        others = set(case.requirements) - unproven - cited_by[case.id] - set(outcome.failed)
        keys = {
            "Finding": findings[case.id],
            "Fails": outcome.failed,
            "Cited for": sorted(cited_by[case.id].difference(outcome.failed)),
            "Transitions": transitions[case.id],
            "Checks" if judged else "For": sorted(others),
        }
        notes = [
            *_circumstances(case, outcome, declared),
            *(
                f"{label} {' '.join(key.removeprefix(_PREFIX) for key in found)}"
                for label, found in keys.items()
                if found
            ),
        ]
        return {
            "number": numbering.of(case.id),
            "id": case.id,
            "verdict": outcome.verdict,
            "note": outcome.reason if outcome.verdict == Verdict.NOT_APPLICABLE else ". ".join(notes),
        }

    return [
        (name, [entry(case, outcome) for case, outcome in group])
        for name, group in groupby(numbering.cases, key=lambda pair: pair[0].feature_name)
    ]


def _circumstances(case: Case, outcome: Outcome, declared: DeclaredElements) -> Iterator[str]:
    if outcome.run:
        timers = "/".join(map(str, declared.timers(case).values()))
        yield f"Run {outcome.run}" + (f", timers {timers} ms" if timers else "")
    if case.generated and (watched := outcome.monitored):
        yield f"Seed {watched.seed}, {counted(watched.steps, 'step')}"
        yield f"Stimuli: {watched.judged:,} judged, {watched.unjudged:,} not judged"
    if outcome.covers:
        yield f"Covers {counted(len(outcome.covers), 'case')}"
    if len(outcome.attempts) > 1:
        yield f"Tried {len(outcome.attempts)} times"
