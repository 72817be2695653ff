"""The suite's step definition for pytest-bdd, and the test item that it works on.

One definition serves all phrases, because pytest-bdd tries every definition on every step. The first phrase
of a scenario runs the whole case, since its stimuli are timed against each other. Each phrase then passes or
fails as its step did in that run.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from pytest_bdd import parsers, step

from tds_conformance.pytest_plugin.scenarios import lab_steps
from tds_core.record import Outcome, Verdict
from tds_core.text import printable
from tds_reports.console import failure_text
from tds_steps.planner import Planned
from tds_steps.script_builder import PhraseError
from tds_steps.vocabulary import parse_step

_phrases_in_use: set[str] = set()  # of the scenario that is running


class CaseItem(pytest.Function):
    planned: Planned
    run_case: Callable[["CaseItem"], Outcome]
    outcome: Outcome | None = None
    phrases_done = 0

    def reportinfo(self) -> tuple[Path, int, str]:
        row = self.planned.row
        return self.path, row.steps[0].line - 1, f"{printable(row.scenario)} [{self.name}]"


class _PhraseParser(parsers.StepParser):
    def is_matching(self, name: str) -> bool:
        return name in _phrases_in_use

    def parse_arguments(self, name: str) -> dict[str, Any]:
        return {}


@step(_PhraseParser("any phrase of tds-conformance"))
def phrase(request: pytest.FixtureRequest) -> None:
    item = request.node
    if item.outcome is None:
        item.outcome = item.run_case(item)
    deciding = min(item.outcome.step or 0, len(item.planned.row.steps) - 1)
    if item.phrases_done == deciding:
        _conclude(item, item.outcome)
    item.phrases_done += 1


def _conclude(item: CaseItem, outcome: Outcome) -> None:
    __tracebackhide__ = True
    if outcome.verdict is Verdict.NOT_APPLICABLE:
        pytest.skip(printable(outcome.reason))
    if outcome.verdict is not Verdict.PASS:
        # pytest-bdd never looks these steps up now, and one of them may have been meant as a phrase.
        left = [f"\n  not run, as a step of the lab: {printable(s.text)}" for s in lab_steps(item.planned)[1]]
        pytest.fail(failure_text(item.planned.case, outcome) + "".join(left), pytrace=False)


def check_all_steps_ran(request: pytest.FixtureRequest) -> None:
    """pytest-bdd prefers a lab's definition to ours, and the case must not pass without having run."""
    if request.node.phrases_done != len(request.node.planned.row.steps):
        pytest.fail(
            "a step definition of the lab also matches a phrase of the suite; narrow it", pytrace=False
        )


@pytest.hookimpl(tryfirst=True)
def pytest_bdd_before_scenario(request: pytest.FixtureRequest, feature: Any, scenario: Any) -> None:
    """Gives the bound scenario the texts and places of the real feature file, for hooks and reports."""
    item = request.node
    if not isinstance(item, CaseItem):
        return
    row, (before, after) = item.planned.row, lab_steps(item.planned)
    item.phrases_done = 0
    feature.filename, feature.rel_filename, feature.name = (
        str(item.path),
        row.feature,
        printable(row.feature_name),
    )
    scenario.name = printable(f"{row.scenario} [{item.planned.case.id}]")
    scenario.line_number, scenario.tags = row.steps[0].line, set(row.tags)
    for bound, written in zip(scenario.steps, before + row.steps + after, strict=True):
        bound.name, bound.keyword, bound.line_number = printable(written.text), written.keyword, written.line
    _phrases_in_use.update(printable(written.text) for written in row.steps)


def pytest_bdd_after_scenario(request: pytest.FixtureRequest) -> None:
    _phrases_in_use.clear()
    if isinstance(request.node, CaseItem):
        request.node.outcome = None  # its exchange would stay in memory for the whole session


def pytest_bdd_step_func_lookup_error(request: pytest.FixtureRequest, step: Any) -> None:
    """An unknown step is a mistake in the feature, with the exit code of one."""
    if isinstance(request.node, CaseItem):
        try:
            parse_step(step.name)
        except PhraseError as error:
            place = f"{request.node.planned.row.feature}:{step.line_number}"
            pytest.exit(printable(f"{place}: no conftest.py defines this {step.type} step, and {error}"), 2)
