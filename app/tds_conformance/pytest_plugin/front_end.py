"""One session's plan, its pytest items, and the runners that they share."""

import gc
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import allure_commons
import pytest
from allure_commons.model2 import TestResult

from tds_adapters.benches.person import present_case
from tds_conformance.ordering import running_order
from tds_conformance.pytest_plugin.scenarios import bind
from tds_conformance.pytest_plugin.steps import CaseItem, check_all_steps_ran
from tds_conformance.suite import plan_suite
from tds_conformance.wiring import open_runner, reference
from tds_core.errors import LinkError, UsageError
from tds_core.profile import Profile, load_profile
from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_execution.runner import Runner
from tds_reports import allure
from tds_steps.planner import Planned
from tds_steps.rows import read_features


class FrontEnd:
    def __init__(self, config: pytest.Config, root: Path) -> None:
        profiles = _profiles(config)
        self._suite = plan_suite(
            profiles, config.getoption("select"), features=read_features(root), lab_steps=True
        )
        self._by_file: dict[Path, list[Planned]] = {}
        for planned in self._suite.selected():
            self._by_file.setdefault(root / planned.case.feature, []).append(planned)
        self._runners: dict[str, Runner] = {}
        self._open = ExitStack()
        self.scratch_folder = Path(self._open.enter_context(TemporaryDirectory(prefix="tds-features-")))
        self._finished: tuple[Case, Outcome] | None = None
        self._allure_folder = config.getoption("allure_report_dir", None)
        allure_commons.plugin_manager.register(self)
        self._open.callback(allure_commons.plugin_manager.unregister, self)
        config.add_cleanup(self._open.close)

    def run(self, item: CaseItem) -> Outcome:
        planned = item.planned
        present_case.set(planned.case.id)
        try:
            outcome = planned.outcome_without_device() or self._runner(planned.case.device).run_case(planned)
        except (LinkError, UsageError, OSError) as error:
            outcome = Outcome(planned.case.id, Verdict.ERROR, str(error), planned.case.element)
        self._finished = (planned.case, outcome)
        item.user_properties += [
            ("tds_verdict", outcome.verdict.value),
            ("reason", printable(outcome.reason)),
        ]
        # A collection over all items and reports would stall the suite for longer than a response may take.
        gc.freeze()
        return outcome

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> "FeatureFile | None":
        cases = self._by_file.get(file_path.parent.resolve() / file_path.name)
        return FeatureFile.from_parent(parent, path=file_path, front_end=self, cases=cases) if cases else None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Into the order of `run`, with the most telling cases first."""
        places = {planned.case.id: place for place, planned in enumerate(running_order(self._suite.cases))}
        items.sort(key=lambda item: places[item.planned.case.id] if isinstance(item, CaseItem) else -1)

    def pytest_runtestloop(self, session: pytest.Session) -> None:
        if self._allure_folder and not session.config.getoption("collectonly"):
            allure.write_categories(Path(self._allure_folder))
        gc.freeze()

    @allure_commons.hookimpl(tryfirst=True)  # type: ignore[untyped-decorator, unused-ignore]
    def report_result(self, result: TestResult) -> None:
        """Fills in the result that allure-pytest is about to write."""
        finished, self._finished = self._finished, None
        if not finished:
            return
        by_pytest = result.status, result.statusDetails
        for name, text in allure.describe(result, *finished).items():
            allure_commons.plugin_manager.hook.report_attached_data(body=text, file_name=name)
        if finished[1].verdict is Verdict.PASS:  # a step of the lab may have failed after it
            result.status, result.statusDetails = by_pytest

    def _runner(self, device: str) -> Runner:
        if device not in self._runners:
            target = next(each for each in self._suite.targets if each.profile.sci.tds == device)
            simulation = reference(target.profile) if target.bundled else None
            self._runners[device] = self._open.enter_context(open_runner(target.profile, simulation))
        return self._runners[device]


class FeatureFile(pytest.File):
    def __init__(self, *, front_end: FrontEnd, cases: list[Planned], **node: Any) -> None:
        super().__init__(**node)
        self._front_end, self._cases = front_end, cases

    def collect(self) -> Iterator[CaseItem]:
        tests = bind(self._cases, self._front_end.scratch_folder, check_all_steps_ran)
        for planned, test in zip(self._cases, tests, strict=True):
            item = CaseItem.from_parent(self, name=printable(planned.case.id), callobj=test)
            item.planned, item.run_case = planned, self._front_end.run
            item.extra_keyword_matches.update(planned.row.tags, planned.case.requirements)
            yield item


def _profiles(config: pytest.Config) -> list[Profile]:
    if not (path := config.getoption("profile")):
        return []
    if config.getoption("dist", "no") != "no":
        raise UsageError("--profile names one device, which several workers cannot share; leave out -n")
    profile = load_profile(path)
    by_hand = profile.bench.link == "operator" or profile.bench.operator_ops
    if by_hand and config.getoption("capture") != "no" and not config.getoption("collectonly"):
        raise UsageError(f"{path}: a person works this bench and needs the terminal; add -s")
    return [profile]
