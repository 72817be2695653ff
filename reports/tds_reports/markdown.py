"""A short summary for a CI job's page, and the rulings, in Markdown."""

import re

from tds_core import catalogue
from tds_core.record import Verdict
from tds_core.text import printable
from tds_reports import facts
from tds_reports.findings import Finding
from tds_reports.findings.wording import (
    basis,
    by_group,
    earlier_cases_note,
    extent,
    failed_wrong_side,
    overview,
    sentence_of,
)
from tds_reports.first_screen import not_met_text
from tds_reports.requirements import Standing
from tds_reports.summary import Summary
from tds_reports.wording import tally

MOST_LISTED = 20


def summary_markdown(summary: Summary) -> str:
    rows = [f"## TDS conformance: {summary.verdict.upper()}", "", f"Product: {_code(summary.product)}", ""]
    opening = [*not_met_text(summary), *(text for _, text in facts.scope_and_depth(summary))]
    rows += [*(f"- {_text(text)}" for text in opening), ""]
    rows += _findings(summary)
    rows += [f"Cases: {tally(summary.counts)}.", ""]
    rows += [f"| Requirements | {' | '.join(Standing)} |", f"|---|{'--:|' * len(Standing)}"]
    rows += [
        f"| {document.name} | {' | '.join(map(str, document.counts.values()))} |"
        for document in summary.documents
    ]
    rows += _section("Limits of this run", [_text(text) for _, text in facts.limits(summary)])
    rows += _section("Known deviations that no longer hold", list(map(_code, summary.review.stale)))
    for title, verdict in (
        ("Failed", Verdict.FAIL),
        ("Broken", Verdict.ERROR),
        ("Inconclusive", Verdict.INCONCLUSIVE),
    ):
        excused = summary.review.excused
        found = sorted(
            (case.id in excused, not failed_wrong_side(outcome), case.id, sentence_of(outcome))
            for case, outcome in summary.cases
            if outcome.verdict == verdict
        )
        rows += _section(
            f"{title} cases",
            [
                f"{_code(case)}{' (known deviation)' if known else ''}: {_code(reason)}"
                for known, _, case, reason in found
            ],
        )
    return "\n".join(rows) + "\n"


def rulings_markdown() -> str:
    rows = [
        "# Rulings",
        "",
        "Where Eu.Doc.43 v4.2 is silent or contradicts itself, the suite follows these rulings. They are",
        "made by an AI language model, and neither EU-Rail nor EULYNX has reviewed them. "
        "REQUIRE: anything else fails.",
        "REQUIRE!: the same, against the letter of a state machine. ACCEPT: each reading passes.",
    ]
    for ruling in catalogue.rulings().values():
        rows += ["", f"## {ruling.key} ({ruling.kind}): {ruling.title}", "", ruling.text]
        rows += ["", f"Sources: {', '.join(ruling.sources)}"] if ruling.sources else []
    return "\n".join(rows) + "\n"


def _findings(summary: Summary) -> list[str]:
    if not summary.findings:
        return []
    sections = [
        row
        for title, group in by_group(summary.findings).items()
        for row in _section(title, [_finding(finding, summary.is_known(finding)) for finding in group])
    ]
    return [*sections[1:], "", _text(overview(summary.findings)), ""]


def _finding(finding: Finding, known: bool) -> str:
    parts = (
        f"{_text(finding.title, strong=True)}{' (known deviation)' * known}.",
        f"{_code(finding.id)}: {extent(finding)}; {_text(basis(finding))}.",
        earlier_cases_note(finding),
        f"Repeat: {_code(finding.command)}",
    )
    return " ".join(filter(None, parts))


def _section(title: str, items: list[str]) -> list[str]:
    rest = [f"and {len(items) - MOST_LISTED:,} more, in report.html"] if len(items) > MOST_LISTED else []
    return ["", f"### {title}", "", *(f"- {item}" for item in items[:MOST_LISTED] + rest)] if items else []


def _code(text: str) -> str:
    """Returns the text as a code span, in which nothing becomes a link, a mention or markup."""
    text = printable(text if len(text) <= 500 else f"{text[:500]}...")
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}"


def _text(text: str, *, strong: bool = False) -> str:
    plain = re.fullmatch(r"[\w ,.:;()'\"-]*", text.replace("[diagnostics]", "")) and "www." not in text
    text = text.replace("_", r"\_") if plain else _code(text)
    return f"**{text}**" if strong else text
