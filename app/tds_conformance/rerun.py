"""`run --failed`: the cases that did not pass in an earlier run."""

from dataclasses import asdict
from pathlib import Path

from tds_conformance.suite import Suite
from tds_core.errors import UsageError
from tds_core.record import Run, RunStart, Verdict
from tds_reports.findings.reruns import RERUN, EarlierFinding, Rerun
from tds_reports.summary import summarise
from tds_reports.wording import counted

_URGENCY = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN)


def rerun_of(folder: Path, earlier: Run) -> Rerun:
    """The shortest case of each finding comes first, in the order of the findings."""
    if not earlier.start.options.keys() & {"select", "merged"}:
        raise UsageError(f"--failed {folder}: that folder was not written by `run`")
    summary = summarise(earlier)
    left = [(case, outcome) for case, outcome in summary.cases if outcome.verdict in _URGENCY]
    left.sort(key=lambda pair: _URGENCY.index(pair[1].verdict))
    first = [finding.shortest for finding in summary.findings]
    return Rerun(
        folder=str(folder),
        cases=list(dict.fromkeys([*first, *(case.id for case, _ in left)])),
        findings=[EarlierFinding(each.id, each.title, each.shortest) for each in summary.findings],
        product=summary.product,
    )


def narrow(suite: Suite, rerun: Rerun) -> None:
    """Selects the cases of the rerun, and puts them in its order."""
    planned = {item.case.id: item for item in suite.cases}
    # A merge numbers the cases that share an id.
    wanted = dict.fromkeys(
        each if each in planned else each.rpartition("~")[0] or each for each in rerun.cases
    )
    if lacking := [each for each in wanted if each not in planned]:
        raise UsageError(
            f"--failed {rerun.folder}: this profile and these features lack {counted(len(lacking), 'case')} "
            f"that did not pass there, such as {lacking[0]}"
        )
    # A companion judges what it saw during the other cases of its element, so it needs them all, first.
    companions = [each for each in wanted if "companion" in planned[each].row.tags]
    accompanied = {each.rpartition("@")[2] for each in companions}
    rank = {each: place for place, each in enumerate(wanted) if each not in companions}
    for item in suite.cases:
        item.case.selected &= item.case.id in wanted or item.case.id.rpartition("@")[2] in accompanied
    if not suite.selected():
        raise UsageError(f"--failed {rerun.folder}: the selection leaves none of the cases that did not pass")
    suite.cases.sort(key=lambda item: (item.case.id in companions, rank.get(item.case.id, len(rank))))


def note_in(start: RunStart, rerun: Rerun) -> None:
    start.selection.append(f"--failed {Path(rerun.folder).name or rerun.folder}")
    start.options[RERUN] = asdict(rerun)
