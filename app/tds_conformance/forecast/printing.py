"""What `plan` prints."""

import json
from collections import Counter
from collections.abc import Iterator

from tds_conformance.durations import duration_text
from tds_conformance.forecast.estimate import CaseForecast, Expected, Forecast, forecast
from tds_conformance.forecast.savings import best_saving
from tds_conformance.request import Request
from tds_conformance.suite import Suite
from tds_core.text import printable
from tds_execution.feasibility import MAINTAINER_UNSEEN
from tds_reports.wording import counted

_TITLES = {
    Expected.RUN: "apply",
    Expected.INCONCLUSIVE: "apply but will be inconclusive",
    Expected.NOT_APPLICABLE: "do not apply",
}


def plan_json(request: Request, budget_s: float | None) -> str:
    """Times are those of each device's own clock. With a budget, only the cases that fit are listed."""
    whole = _forecasts(request, request.suite(), own_clock=True)
    fitting = _within(whole, budget_s)
    cases = [
        {
            "id": entry.planned.case.id,
            "element": entry.element,
            "seconds": round(entry.effort.ms / 1000, 3),
            "expected": entry.expected.value,
        }
        for entry in _entries(fitting)
    ]
    document: dict[str, object] = {
        "cases": cases,
        "seconds": round(sum(each.seconds for each in fitting), 3),
        "restarts": sum(each.restarts for each in fitting),
    }
    if prompts := sum(each.prompts for each in fitting):
        document["prompts"] = prompts
    if cannot_pass := [entry.planned.case.id for each in fitting for entry in each.cannot_pass]:
        document["cannot_pass"] = cannot_pass
    if budget_s:
        document["beyond_budget"] = [entry.planned.case.id for entry in _beyond(whole, fitting)]
    return json.dumps(document)


def plan_text(request: Request, budget_s: float | None, *, brief: bool) -> str:
    """Times are those of the real clock."""
    whole = _forecasts(request, request.suite(), own_clock=False)
    fitting = _within(whole, budget_s)
    beyond = _beyond(whole, fitting)
    lines = [] if brief else list(_case_lines(_entries(fitting), beyond))
    lines += _counts(_entries(whole))
    for each in whole:
        lines += _cannot_pass_lines(each, brief=brief)
        features = each.of_features
        lines += _time_lines(features) if features.played or not each.played else ()
        if request.profiles and (saving := best_saving(request, features)):
            total, then = duration_text(features.seconds_with_restarts), duration_text(saving.seconds)
            lines.append(f"What would save most: {saving.option}; roughly {then} in place of {total}.")
        if generated := len(each.played) - len(features.played):
            lines.append(
                f"Roughly {duration_text(each.seconds - features.seconds)} for "
                f"{counted(generated, 'generated case')}, which a complete run does not need."
            )
    if budget_s:
        lines.append(_budget_line(budget_s, fitting, beyond))
    return "\n".join(map(printable, lines))


def _forecasts(request: Request, suite: Suite, *, own_clock: bool) -> list[Forecast]:
    return [
        forecast(
            target,
            cases,
            at_once=request.overlaps,
            virtual=own_clock and target.profile.bench.clock == "virtual",
        )
        for target in suite.targets
        if (cases := suite.selected(target))
    ]


def _within(forecasts: list[Forecast], budget_s: float | None) -> list[Forecast]:
    if budget_s is None:
        return forecasts
    fitting = []
    for each in forecasts:
        fitting.append(each.within(budget_s))
        budget_s -= each.seconds_with_restarts
    return fitting


def _entries(forecasts: list[Forecast]) -> list[CaseForecast]:
    played = [entry for each in forecasts for entry in each.played]
    return played + [entry for each in forecasts for entry in each.unplayed]


def _beyond(whole: list[Forecast], fitting: list[Forecast]) -> list[CaseForecast]:
    return [
        entry for each, part in zip(whole, fitting, strict=True) for entry in each.played[len(part.played) :]
    ]


def _case_lines(entries: list[CaseForecast], beyond: list[CaseForecast]) -> Iterator[str]:
    groups = {
        f"Cases that {title}:": [entry for entry in entries if entry.expected is expected]
        for expected, title in _TITLES.items()
    }
    for title, group in (groups | {"Cases that do not fit the budget:": beyond}).items():
        yield from [title] if group else []
        for entry in group:
            effort = entry.effort
            parts = [duration_text(effort.ms / 1000)]
            parts += [
                counted(n, what)
                for n, what in ((effort.restarts, "restart"), (effort.prompts, "prompt"))
                if n
            ]
            detail = entry.limitation.reason if entry.limitation else ", ".join(parts)
            yield f"  {entry.planned.case.id}: {detail}"


def _counts(entries: list[CaseForecast]) -> Iterator[str]:
    for expected, title in _TITLES.items():
        group = [entry for entry in entries if entry.expected is expected]
        yield f"{len(group)} cases {title}"
        reasons = Counter(entry.limitation.reason for entry in group if entry.limitation)
        yield from (f"  {count:4}  {reason}" for reason, count in reasons.most_common())
    if lacking := sum(bool(entry.limitation and entry.limitation.lacks_room) for entry in entries):
        yield (
            f"The timer values leave no room for {counted(lacking, 'case')}. "
            "`plan --type-profile FILE` writes a profile whose values do; a merge of both runs covers them."
        )


def _cannot_pass_lines(planned: Forecast, *, brief: bool) -> Iterator[str]:
    if entries := planned.cannot_pass:
        yield f"{len(entries)} of the cases that apply can fail but cannot pass: {MAINTAINER_UNSEEN}."
        yield from () if brief else (f"  {entry.planned.case.id}" for entry in entries)


def _time_lines(planned: Forecast) -> Iterator[str]:
    profile = planned.target.profile
    text = f"{profile.sci.tds}: about {duration_text(planned.seconds)} on the real clock"
    if planned.restarts:
        boots = duration_text(planned.restarts * planned.restart_s)
        text += f", plus {planned.restarts} restarts, at most {boots} by product.boot_ms"
    if profile.bench.by_hand:
        text += f", plus the operator's time for about {counted(planned.prompts, 'prompt')}"
    if profile.diagnostics:
        text += ", plus the time that the diagnostics take to follow"
    yield text + ("; seconds on its virtual clock" if profile.bench.clock == "virtual" else "")


def _budget_line(budget_s: float, fitting: list[Forecast], beyond: list[CaseForecast]) -> str:
    count = sum(len(each.played) for each in fitting)
    text = f"A budget of {duration_text(budget_s)} on the real clock, restarts included, fits "
    if not beyond:
        return text + f"all {counted(count, 'case')}."
    first = beyond[0].planned.case.id
    return text + f"{count} of {count + len(beyond)} cases; the first that does not fit is {first}."
