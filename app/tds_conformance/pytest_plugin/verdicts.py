"""Six verdicts in pytest, which knows three outcomes.

Only `pass` passes and only `not-applicable` is skipped. The rest fail the session, under their own names.
"""

from collections import Counter
from collections.abc import Generator

import pytest

from tds_core.record import Verdict
from tds_core.text import printable

_UNJUDGED = {Verdict.INCONCLUSIVE: "?", Verdict.ERROR: "E", Verdict.NOT_RUN: "-"}
_MOST_REASONS = 20


class VerdictReporter:
    """Reads the reports alone, so it also serves where xdist ran the cases in other processes."""

    def __init__(self) -> None:
        self._verdicts: Counter[str] = Counter()
        self._unjudged: dict[str, list[str]] = {}  # by reason
        self._other_tests = False

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> Generator[None, object, object]:
        status = yield
        verdict = _verdict(report)
        if verdict is None or verdict not in _UNJUDGED:
            return status
        category = "broken" if verdict is Verdict.ERROR else verdict.value  # "error" is a fixture's to pytest
        return pytest.TestShortLogReport(category, _UNJUDGED[verdict], (verdict.upper(), {"yellow": True}))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if verdict := _verdict(report):
            self._verdicts[verdict] += 1
            if verdict in _UNJUDGED:
                reason = f"{verdict}: {dict(report.user_properties)['reason']}"
                self._unjudged.setdefault(reason, []).append(report.nodeid)
        elif report.when == "call":
            self._other_tests = True

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._none_applied and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.NO_TESTS_COLLECTED

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if self._none_applied:
            terminalreporter.line(
                "None of these cases applies to the profile, so nothing passed.", yellow=True
            )
        if self._unjudged:
            terminalreporter.section("cases that were not judged, so this is no pass", yellow=True)
        for reason, cases in list(self._unjudged.items())[:_MOST_REASONS]:
            more = f" and {len(cases) - 1} more" if len(cases) > 1 else ""
            terminalreporter.line(f"{reason}\n    {printable(cases[0])}{more}")
        if len(self._unjudged) > _MOST_REASONS:
            terminalreporter.line(f"and {len(self._unjudged) - _MOST_REASONS} more reasons")

    @property
    def _none_applied(self) -> bool:
        return set(self._verdicts) == {Verdict.NOT_APPLICABLE} and not self._other_tests


def _verdict(report: pytest.TestReport) -> Verdict | None:
    named = dict(report.user_properties).get("tds_verdict") if report.when == "call" else None
    return Verdict(str(named)) if named else None
