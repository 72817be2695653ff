"""Repeats the shortest case of each finding by itself, to see whether its failure needs earlier cases."""

from contextlib import suppress

from tds_conformance.suite import Suite, Target
from tds_conformance.wiring import open_runner, reference
from tds_core.errors import LinkError, UsageError
from tds_core.record import Outcome, Run, Verdict
from tds_reports.findings import group_findings
from tds_steps.planner import Planned

_MOST_FINDINGS, _MOST_CASES = 10, 3


def repeat_alone(suite: Suite, run: Run) -> dict[str, bool]:
    """By case id, whether the case failed again. No verdict changes.

    Only on the virtual clock, where it costs no time at the bench.
    """
    ran = [outcome for outcome in run.outcomes.values() if outcome.attempts]
    if len(ran) < 2 or not any(outcome.verdict is Verdict.FAIL for outcome in ran):
        return {}
    planned = {
        item.case.id: (target, item)
        for target in suite.targets
        if target.profile.bench.clock == "virtual" and not target.profile.bench.operator_ops
        for item in suite.selected(target)
        if not item.case.generated and "companion" not in item.row.tags
    }
    cases = [(case, run.outcomes[case.id]) for case in run.start.cases if case.id in run.outcomes]
    fails_alone: dict[str, bool] = {}
    with suppress(LinkError, UsageError, OSError, KeyboardInterrupt):  # the evidence matters more
        for finding in group_findings(run.start, cases, {})[:_MOST_FINDINGS]:
            for case_id in [each for each in finding.failed if each in planned][:_MOST_CASES]:
                verdict = _alone(*planned[case_id], thorough=suite.thorough).verdict
                if verdict not in (Verdict.PASS, Verdict.FAIL, Verdict.INCONCLUSIVE):
                    return fails_alone
                if verdict is not Verdict.INCONCLUSIVE:
                    fails_alone[case_id] = verdict is Verdict.FAIL
                if verdict is Verdict.FAIL:
                    break
    return fails_alone


def _alone(target: Target, planned: Planned, *, thorough: bool) -> Outcome:
    simulation = reference(target.profile) if target.bundled else None
    with open_runner(target.profile, simulation, thorough=thorough) as runner:
        return runner.run_case(planned)
