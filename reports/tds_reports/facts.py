"""What the HTML and the PDF both say about the run, the device and the method."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from tds_core import catalogue
from tds_core.profile.differences import ChangedKey
from tds_core.record import DeviceClaim, Resumption, Run, RunStart, Verdict
from tds_reports.captures.limits import CAPTURE_METHOD
from tds_reports.caveats import STIMULATED, clock_of, is_reference, kind_of
from tds_reports.depth import DEPTH_TOPICS, SHALLOW
from tds_reports.findings.reruns import RERUN
from tds_reports.identities import checksums, identities, identity_text
from tds_reports.requirements import Standing
from tds_reports.scope import PLANNED
from tds_reports.summary import Summary, product_name
from tds_reports.timer_resolution import resolution_text
from tds_reports.wording import counted, flattened, moment

Facts = list[tuple[str, str]]

ELEMENT_KINDS = {"axle_counter": "Axle counter", "track_circuit": "Track circuit", "tdp": "TDP"}
CASE_MEANINGS = {
    Verdict.PASS: "the device did what the case states, and no more",
    Verdict.FAIL: "the device broke the specification",
    Verdict.INCONCLUSIVE: "the case applies but could not be judged",
    Verdict.NOT_APPLICABLE: "the profile does not claim what the case needs",
    Verdict.ERROR: "the suite, the bench or a link broke",
    Verdict.NOT_RUN: "selected, but the run ended first",
}
DECISION_RULE = ("Judging times", "Resolution", "Resolution of timers")  # among the facts of the method
NO_CERTIFICATE = "This report is test evidence. It is not a certificate of EULYNX or EU-Rail."
_NOTED = ("merged", STIMULATED, RERUN, PLANNED, SHALLOW, "mutation_score")  # 0.1.0 recorded that score


@dataclass(frozen=True, slots=True)
class ReadingSeen:
    ruling: str
    title: str
    seen: str
    count: int
    first_case: str


def headline(summary: Summary) -> str:
    counts = summary.counts
    applied = counted(len(summary.cases) - counts[Verdict.NOT_APPLICABLE], "applicable case")
    failed = sum(result.verdict == Standing.FAIL for result in summary.requirements)
    match summary.verdict:
        case Verdict.PASS:
            scope = "" if summary.complete else ", in a selection"
            scope = ", as far as a capture shows" if summary.run.start.capture else scope
            return f"{counts[Verdict.PASS]:,} of {applied} passed{scope}."
        case Verdict.FAIL:
            return f"{counts[Verdict.FAIL]:,} of {applied} failed, against {counted(failed, 'requirement')}."
        case Verdict.ERROR:
            lost = counts[Verdict.ERROR] + counts[Verdict.NOT_RUN]
            return f"No verdict on the device: {lost:,} of {applied} broke or did not run."
    if not counts[Verdict.INCONCLUSIVE]:
        return "No selected case applies to this profile, so nothing was tested."
    return f"None failed, but {counts[Verdict.INCONCLUSIVE]:,} of {applied} could not be judged."


def scope_and_depth(summary: Summary) -> Facts:
    """What the verdict covers."""
    scope = (
        "Complete: no scenario of the suite that applies was left out."
        if summary.complete
        else "Not complete: the limits below say why."
    )
    return [("Scope", scope), *((c.topic, c.text) for c in summary.caveats if c.topic in DEPTH_TOPICS)]


def limits(summary: Summary) -> Facts:
    """The caveats that `scope_and_depth` does not give."""
    return [(caveat.topic, caveat.text) for caveat in summary.caveats if caveat.topic not in DEPTH_TOPICS]


def chosen_options(start: RunStart) -> dict[str, Any]:
    """The options that the user gave, without what the suite noted beside them."""
    return {
        key: value
        for key, value in start.options.items()
        if key not in _NOTED and value is not False and value not in (None, [])
    }


def run_facts(summary: Summary) -> Facts:
    start, end = summary.run.start, summary.run.end
    release = version("tds-conformance")
    drawn_by = "" if release == start.suite_version else f"; this report was drawn by {release}"
    sources = start.options.get("merged", ())
    facts = {
        "Specification": start.specification,
        "Started": moment(start.started),
        "Ended": moment(end.ended) if end else "no end is recorded",
        **{f"Resumption {n}": _resumption_text(each) for n, each in enumerate(summary.run.resumptions, 1)},
        "Computer": start.station,
        "Operator": start.operator or "not recorded",
        "Suite": f"tds-conformance {start.suite_version}{drawn_by}",
        "Options": None if sources else flattened(chosen_options(start)),
        **{f"Run {n}": flattened(source) for n, source in enumerate(sources, 1)},
        "Features digest": start.features_digest,
        "Record SHA-256": summary.record_digest,
    }
    return _without_blanks(facts)


def device_identity(run: Run, device: DeviceClaim) -> Facts:
    """What the device is, and what it and its bench said of themselves."""
    seen = run.seen.get(device.name)
    facts = {
        "Product": product_name(device),
        "Kind": "the bundled reference"
        if is_reference(run, device)
        else kind_of(run, device) or "not stated",
        "Checksum it gave": ", ".join(checksums(run, device.name)) or "none",
        **_identity_facts(run, device),
        "Reached": "in-process; the links of the profile were not used" if device.bundled else None,
        "Clock": clock_of(run, device),
        "Bench operations": ", ".join(seen.ops) if seen else "the bench never answered",
        "Profile digest": device.profile_digest,
    }
    return _without_blanks(facts)


def device_facts(run: Run, device: DeviceClaim) -> Facts:
    """Its identity, and then its profile."""
    profile = device.profile
    facts: dict[str, str | None] = {
        "Packages claimed": ", ".join(device.packages) if device.profile_digest else None,
        "Lab": flattened(profile.get("lab", {})),
        "SCI": flattened(profile.get("sci", {})),
        "Bench": flattened(profile.get("bench", {})),
        "Diagnostics": flattened(profile.get("diagnostics", "none")),
        **{
            f"Element {element.get('id')}": f"{kind}: "
            + flattened({k: v for k, v in element.items() if k != "id"})
            for table, kind in ELEMENT_KINDS.items()
            for element in profile.get(table, ())
        },
    }
    return [*device_identity(run, device), *_without_blanks(facts)]


def method_facts(summary: Summary) -> Facts:
    facts = dict(_method_of_a_run(summary))
    if summary.run.start.capture:
        del facts["Black box"]
        facts = dict(CAPTURE_METHOD) | facts | dict(CAPTURE_METHOD)
    return list(facts.items())


def _method_of_a_run(summary: Summary) -> Facts:
    return [
        (
            "Black box",
            "The suite acts as the interlocking, and drives the track through a bench. It reaches each "
            "starting state by stimuli, confirms it by telegrams, and fails a case on any telegram that it "
            "does not expect.",
        ),
        *_kinds_of_test(summary),
        (
            "Judging times",
            "A measured time is an interval that includes the profile's latencies. An upper limit passes "
            "only if the whole interval is within it, and fails only if none of it is; otherwise the case "
            "is tried again and then called inconclusive. A lower limit fails only if the whole interval is "
            "early.",
        ),
        ("Resolution", _resolution(summary)),
        ("Resolution of timers", resolution_text(summary.run)),
        (
            "Telegram layout",
            "The layout of the TDS telegrams comes from open implementations, not from Eu.Doc.44.",
        ),
        (
            "Rulings",
            "Where Eu.Doc.43 is silent or contradicts itself, the suite follows rulings of its own (OP-01 "
            "and so on). They were made by an AI language model, and neither EU-Rail nor EULYNX has "
            "reviewed them. A failure that one of them decided is marked.",
        ),
        (
            "Fault detection",
            "No test shows that a device has no fault. How many planted faults the whole bundled suite "
            "finds, and which it misses, is in docs/measurements.md of this release. Those figures do not "
            "hold for a selection or for a lab's own features.",
        ),
        (
            "Integrity",
            "SHA256SUMS lists a digest of each file; check it with tds-conformance verify or sha256sum -c. "
            "Unless it is signed, it shows only accidents.",
        ),
    ]


def _kinds_of_test(summary: Summary) -> Iterator[tuple[str, str]]:
    if any(case.site for case, _ in summary.cases):
        yield (
            "Site test",
            "It checks on every element what can differ between like elements: identifier, variant, points, "
            "commands and timer values. The logic is left to a type test, which runs the other scenarios on "
            "one element of each behaviour, and may use shorter timers.",
        )
    if summary.run.start.options.get("thorough"):
        yield (
            "Generated tests",
            "A monitor judges each answer against all that the state machines and the rulings allow. It "
            "watches the scenarios, and then tests that are generated from the state machines with a seed. "
            "Their failures count against requirements. A requirement can pass without them.",
        )


def readings_seen(summary: Summary) -> list[ReadingSeen]:
    counts: Counter[tuple[str, str]] = Counter()
    first_case: dict[tuple[str, str], str] = {}
    for case, outcome in summary.cases:
        for pair in {(reading.ruling, reading.seen) for reading in outcome.readings}:
            counts[pair] += 1
            first_case.setdefault(pair, case.id)
    rulings = catalogue.rulings()
    return [
        ReadingSeen(key, rulings[key].title if key in rulings else "", seen, count, first_case[key, seen])
        for (key, seen), count in sorted(counts.items())
    ]


def attested(summary: Summary) -> Iterator[tuple[str, str, list[str]]]:
    """Each requirement that needs inspection: its key, its title, and what people declared of it."""
    entries = summary.attestations.entries if summary.attestations else ()
    for result in summary.requirements:
        if result.verdict == Standing.INSPECTION:
            statements = [
                f"{'Met' if entry.met else 'NOT MET'}, says {entry.by} on {entry.date}. "
                f"Document: {entry.document.rstrip('.')}. {entry.note}".strip()
                for entry in entries
                if entry.requirement == result.requirement.key
            ]
            yield result.requirement.key, result.requirement.title, statements


def _identity_facts(run: Run, device: DeviceClaim) -> dict[str, str]:
    facts: dict[str, list[str]] = {}
    for seen in identities(run, device.name):
        text = identity_text(seen) + (" (another device, which was refused)" if seen.refused else "")
        link = f"{seen.link}: " if seen.link and not device.bundled else ""
        facts.setdefault(f"Identity at bench {seen.bench or 1}", []).append(link + text)
    return {name: "; ".join(texts) for name, texts in facts.items()}


def _resumption_text(resumed: Resumption) -> str:
    by = f"{moment(resumed.started)} on {resumed.station}, by {resumed.operator or 'an unknown operator'}"
    return "; ".join([by, *(str(ChangedKey(each.key, each.old, each.new)) for each in resumed.changes)])


def _resolution(summary: Summary) -> str:
    widths = [timing.most_ms - timing.least_ms for _, outcome in summary.cases for timing in outcome.timings]
    if not widths:
        return "No response time was measured."
    if summary.clock == "virtual" and not max(widths):
        return "Times are whole milliseconds of a simulated clock."
    return f"The widest interval of a response time in this run was {max(widths):.1f} ms."


def _without_blanks(facts: dict[str, str | None]) -> Facts:
    return [(name, value) for name, value in facts.items() if value]
