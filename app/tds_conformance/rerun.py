"""`run --failed`: the cases that did not pass in an earlier run."""

from dataclasses import asdict, replace
from pathlib import Path

from tds_conformance.request import Request
from tds_conformance.resuming import last_request
from tds_conformance.suite import Suite
from tds_core.errors import UsageError
from tds_core.record import Case, Outcome, Run, RunStart, Verdict
from tds_reports.findings.reruns import RERUN, EarlierFinding, Rerun
from tds_reports.store import load_run
from tds_reports.summary import summarise
from tds_reports.wording import counted

_URGENCY = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN)
_NARROWING = ("select", "exclude", "at_once")  # options that a rerun of a merge does not take over


def rerun_of(folder: Path, given: Request) -> tuple[Request, Rerun]:
    """The earlier run's request, but for what is `given`, and its cases in their new order."""
    earlier = load_run(folder)
    if not earlier.start.options.keys() & {"select", "merged"}:
        raise UsageError(f"--failed {folder}: that folder was not written by `run`")
    summary = summarise(earlier)
    left = [(case, outcome) for case, outcome in summary.cases if outcome.verdict in _URGENCY]
    left.sort(key=lambda pair: _URGENCY.index(pair[1].verdict))
    # The shortest case of each finding comes first.
    first = [finding.shortest for finding in summary.findings]
    if not left and summary.verdict is not Verdict.PASS:
        raise UsageError(f"--failed {folder}: no case applied there, so there is none to run again")
    start = (
        _start_in_merge(folder, earlier, left) if "merged" in earlier.start.options else last_request(earlier)
    )
    return replace(given.continuing(start), at_once=given.at_once), Rerun(
        folder=str(folder),
        cases=list(dict.fromkeys([*first, *(case.id for case, _ in left)])),
        findings=[EarlierFinding(each.id, each.title, each.shortest) for each in summary.findings],
        product=summary.product,
    )


def narrowed_start(request: Request, suite: Suite, rerun: Rerun) -> RunStart:
    """Narrows the suite to the rerun, and gives the start of its record."""
    _narrow(suite, rerun)
    start = request.start(suite)
    start.selection.append(f"--failed {Path(rerun.folder).name or rerun.folder}")
    start.options[RERUN] = asdict(rerun)
    return start


def _start_in_merge(folder: Path, merged: Run, left: list[tuple[Case, Outcome]]) -> RunStart:
    """With the options of the run that the cases come from. On another profile or seed they might pass."""
    numbers = {outcome.run for _, outcome in left}
    sources = [
        source
        for number, source in enumerate(merged.start.options["merged"], 1)
        if number in numbers or (None in numbers and source.get("unfinished"))
    ]
    first, *others = [
        {key: value for key, value in options.items() if key not in _NARROWING}
        for options in [source.get("options", merged.start.options) for source in sources]
        or [merged.start.options]
    ]
    if any(other != first for other in others):
        raise UsageError(
            f"--failed {folder}: the cases that did not pass come from runs with different options; "
            f"give each of them by itself: {', '.join(str(source['folder']) for source in sources)}"
        )
    return replace(merged.start, options={"seed": None, "steps": None} | first)


def _narrow(suite: Suite, rerun: Rerun) -> None:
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
