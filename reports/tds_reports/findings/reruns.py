"""What a run of `--failed` says about the findings of the run before it."""

from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from tds_core.record import Run, RunStart, Verdict
from tds_reports.findings.grouping import Finding
from tds_reports.wording import listed

RERUN = "rerun"  # the option under which the record holds a `Rerun`


@dataclass(frozen=True, slots=True)
class EarlierFinding:
    id: str
    title: str
    shortest: str


@dataclass(frozen=True, slots=True)
class Rerun:
    folder: str
    cases: list[str]  # in the order in which they are to run
    findings: list[EarlierFinding]
    product: str  # with its version


def rerun_in(start: RunStart) -> Rerun | None:
    if RERUN not in start.options or "merged" in start.options:
        return None
    try:
        return TypeAdapter(Rerun).validate_python(start.options[RERUN])
    except ValidationError:
        return None


def rerun_caveats(run: Run, findings: list[Finding], product: str) -> list[tuple[str, str]]:
    """A pass of a case alone cannot tell a mended device from a failure that needs earlier cases."""
    rerun = rerun_in(run.start)
    if rerun is None:
        return []
    passed = {case_id for case_id, outcome in run.outcomes.items() if outcome.verdict is Verdict.PASS}
    present = {finding.id for finding in findings}
    not_again = [each for each in rerun.findings if each.shortest in passed]
    caveats = []
    if names := [each.id for each in not_again if each.id in present]:
        text = "its shortest case passes alone and others still fail, so the failure depends on earlier cases"
        caveats.append(("Earlier cases", f"{listed(names, 5)}: {text}."))
    if names := [each.id for each in not_again if each.id not in present]:
        unchanged = " If the device is unchanged, the failure depends on earlier cases." * (
            product == rerun.product
        )
        text = f"These findings did not come again: {listed(names, 5)}.{unchanged} A whole run will tell."
        caveats.append(("Not again", text))
    return caveats
