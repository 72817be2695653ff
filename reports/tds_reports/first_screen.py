"""What a reader has to see before scrolling, apart from the verdict and its limits."""

from dataclasses import dataclass

from tds_core.record import Verdict
from tds_reports.facts import ELEMENT_KINDS, attested
from tds_reports.findings import Finding
from tds_reports.findings.commands import resume_command
from tds_reports.summary import Summary
from tds_reports.wording import counted

_MOST_FINDINGS, _MOST_WRONG_SIDE = 3, 5


@dataclass(frozen=True, slots=True)
class FirstScreen:
    findings: list[Finding]
    claimed: str
    not_met: list[tuple[str, str]]  # the requirement's key and title
    unattested: list[str]
    go_on: list[str]  # the commands that finish a broken run


def first_screen(summary: Summary) -> FirstScreen:
    dangerous = sum(finding.wrong_side for finding in summary.findings)
    entries = summary.attestations.entries if summary.attestations else ()
    denied = {entry.requirement for entry in entries if not entry.met}
    inspected = list(attested(summary))
    return FirstScreen(
        findings=summary.findings[: max(_MOST_FINDINGS, min(dangerous, _MOST_WRONG_SIDE))],
        claimed=_claimed(summary),
        not_met=[(key, title) for key, title, _ in inspected if key in denied],
        unattested=[key for key, _, statements in inspected if not statements],
        go_on=_go_on(summary),
    )


def not_met_text(summary: Summary) -> list[str]:
    """An attestation changes no verdict, so this has to stand beside it."""
    keys = [key for key, _ in first_screen(summary).not_met]
    return [f"Attested as NOT MET: {', '.join(keys)}."] if keys else []


def _claimed(summary: Summary) -> str:
    devices = summary.run.start.devices
    if not any(device.profile_digest for device in devices):
        return "Nothing: the capture was analysed without a profile."
    packages = ", ".join(dict.fromkeys(package for device in devices for package in device.packages))
    elements = {
        (table, device.profile.get("sci", {}).get("tds"), element.get("id"))
        for device in devices
        for table in ELEMENT_KINDS
        for element in device.profile.get(table, ())
    }
    nouns = {"axle_counter": "axle counter section", "track_circuit": "track circuit", "tdp": "TDP"}
    counts = {noun: sum(table == kind for kind, _, _ in elements) for table, noun in nouns.items()}
    listed = ", ".join(counted(number, noun) for noun, number in counts.items() if number)
    return f"Packages {packages or 'none'}; {listed or 'no elements'}."


def _go_on(summary: Summary) -> list[str]:
    if not summary.counts[Verdict.ERROR] + summary.counts[Verdict.NOT_RUN]:
        return []
    options = summary.run.start.options
    if merged := options.get("merged"):
        return [resume_command(str(source["folder"])) for source in merged if source.get("unfinished")]
    made_by_run = not summary.scope.unplanned or options.get("features")
    return [resume_command("DIR")] if made_by_run else []
