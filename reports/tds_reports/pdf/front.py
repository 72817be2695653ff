"""The data of the PDF's first pages: the verdict, the particulars of ISO/IEC 17025 and the method."""

from typing import Any

from tds_core.record import Run
from tds_reports import facts
from tds_reports.caveats import clock_of
from tds_reports.details import Particulars, conflicts, days_of_test, missing
from tds_reports.first_screen import first_screen
from tds_reports.ics import bench_latency_ms
from tds_reports.requirements import STANDING_MEANINGS
from tds_reports.summary import Summary
from tds_reports.wording import milliseconds


def front(summary: Summary, given: Particulars) -> dict[str, Any]:
    first, last = days_of_test(summary.run)
    days = str(first) if first == last else f"{first} to {last}"
    method = facts.method_facts(summary)
    opening = first_screen(summary)
    return {
        "product": summary.product,
        "specification": summary.run.start.specification,
        "verdict": summary.verdict,
        "headline": facts.headline(summary),
        "disclaimer": facts.NO_CERTIFICATE,
        "record": summary.record_digest,
        "scope_and_depth": facts.scope_and_depth(summary),
        "caveats": facts.limits(summary),
        "not_met": [key for key, _ in opening.not_met],
        "claimed": opening.claimed,
        "unattested": len(opening.unattested),
        "counts": list(summary.counts.items()),
        "requirement_counts": [(each.name, list(each.counts.values())) for each in summary.documents],
        "given": given.model_dump(mode="json"),
        "missing": missing(given),
        "conflicts": list(conflicts(given, summary.run)),
        "tested": f"{days} (the analysis of the capture)" if summary.run.start.capture else days,
        "run": facts.run_facts(summary),
        "method": [fact for fact in method if fact[0] not in facts.DECISION_RULE],
        "decision_rule": [
            *(fact for fact in method if fact[0] in facts.DECISION_RULE),
            *_uncertainty(summary.run),
        ],
        "case_meanings": list(facts.CASE_MEANINGS.items()),
        "meanings": list(STANDING_MEANINGS.items()),
    }


def _uncertainty(run: Run) -> facts.Facts:
    if run.start.capture:
        return []  # no bench took part
    stated: dict[str, list[str]] = {}
    for device in run.start.devices:
        bench, sci = bench_latency_ms(device.profile), device.profile.get("sci", {}).get("latency_ms", 0)
        text = (
            f"{clock_of(run, device)} clock, {milliseconds(bench, bench)} for the instant of a stimulus and "
            f"{milliseconds(sci, sci)} for the way of a telegram"
        )
        stated.setdefault(text, []).append(device.name)
    latencies = "; ".join(f"{', '.join(names)}: {text}" for text, names in stated.items())
    return [
        ("Declared latencies", f"{latencies}."),
        (
            "Risk",
            "The guard band is the whole interval, on both sides of an upper limit. So no late answer passes "
            "and no timely one fails, provided that the declared latencies and the computer's clock are "
            "right. The suite cannot check those. A timer is seen only through its telegram: one that is too "
            "short by less than the interval, or too long by less than the telegram's limit, passes (OP-24).",
        ),
    ]
