"""A case as a pytest-bdd scenario, so that its hooks and its Gherkin and Cucumber reports all work.

The scenario is built from the suite's own row, as one line of examples can be several cases.
"""

from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path

import pytest
from pytest_bdd import parsers
from pytest_bdd.parser import Feature, Scenario, Step
from pytest_bdd.scenario import _execute_step_function
from pytest_bdd.steps import StepFunctionContext

from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.console import failure_text
from tds_steps.planner import Planned

_ANY_STEP = parsers.re(".*")


def play(planned: Planned, path: Path, request: pytest.FixtureRequest, run: Callable[[], Outcome]) -> None:
    """The case runs as a whole, as its timing demands. Then each step up to the deciding one is reported."""
    scenario = _scenario(planned, path)
    about = {"request": request, "feature": scenario.feature, "scenario": scenario}
    request.config.hook.pytest_bdd_before_scenario(**about)
    try:
        outcome = run()
        deciding = min(outcome.step or 0, len(scenario.steps) - 1)
        # Handing pytest-bdd the step function spares its search through every fixture for every step.
        held = StepFunctionContext(None, lambda: None, _ANY_STEP)
        decided = StepFunctionContext(None, lambda: _conclude(planned.case, outcome), _ANY_STEP)
        for index, step in enumerate(scenario.steps):
            _execute_step_function(request, scenario, step, decided if index == deciding else held)
    finally:
        request.config.hook.pytest_bdd_after_scenario(**about)


def _conclude(case: Case, outcome: Outcome) -> None:
    if outcome.verdict is Verdict.NOT_APPLICABLE:
        raise pytest.skip.Exception(printable(outcome.reason), _use_item_location=True)
    if outcome.verdict is not Verdict.PASS:
        pytest.fail(failure_text(case, outcome), pytrace=False)


def _scenario(planned: Planned, path: Path) -> Scenario:
    row = planned.row
    feature = Feature(
        scenarios=OrderedDict(),
        filename=str(path),
        rel_filename=row.feature,
        language="en",
        keyword="Feature",
        name=printable(row.feature_name),
        tags=set(),
        background=None,
        line_number=1,
        description="",
    )
    steps, kind = [], "given"
    for step in row.steps:
        kind = step.keyword.lower() if step.keyword in ("Given", "When", "Then") else kind
        steps.append(Step(printable(step.text), kind, 0, step.line, step.keyword))
    name = printable(f"{row.scenario} [{planned.case.id}]")
    return Scenario(feature, "Scenario", name, row.steps[0].line, steps, "", set(row.tags))
