"""How deep a run went, and what that is worth."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from tds_core.record import JUDGED, Case, Monitored, Run
from tds_reports.scope import is_of_captures, options_of_runs
from tds_reports.wording import counted, listed

Depth = Literal["scenarios", "thorough"]
DEPTH, GUARANTEE = DEPTH_TOPICS = "Depth", "Guarantee"
SHALLOW = "shallow_cases"  # the option in which a merged run counts the scenarios that no thorough run judged
_UNSEEN = "faults that need two elements, an earlier event or a long time often pass"


@dataclass(frozen=True, slots=True)
class ModelCoverage:
    """The states and transitions are those that the timer values and the bench allow."""

    generated_cases: int
    steps: int
    judged: int  # stimuli, those of the scenarios included
    unjudged: int
    states: int
    all_states: int
    transitions: int
    all_transitions: int


def depth_of(run: Run) -> Depth:
    """Asking for a thorough run is not enough: a selection, a cap or a budget may leave no generated test."""
    return "thorough" if is_watched(run) and devices_with_generated_tests(run) else "scenarios"


def is_watched(run: Run) -> bool:
    """Whether the monitor watched the run's scenarios."""
    return bool(run.start.options.get("thorough")) and not run.start.options.get(SHALLOW)


def devices_with_generated_tests(run: Run) -> set[str]:
    """Those on which one was judged."""
    ended = ((case, run.outcomes.get(case.id)) for case in run.start.cases if case.generated)
    return {case.device for case, outcome in ended if outcome and outcome.verdict in JUDGED}


def is_left_out(case: Case, run: Run) -> bool:
    """Generated tests fill what time there is. Those that a budget leaves out are no gap in the run."""
    return case.generated and case.id not in run.outcomes and run.end is not None and not run.end.cut_short


def model_coverage(run: Run) -> ModelCoverage | None:
    watched = [(case, run.outcomes[case.id]) for case in run.start.cases if case.id in run.outcomes]
    results = [(case, outcome.verdict, outcome.monitored) for case, outcome in watched if outcome.monitored]
    if not results:
        return None
    generated = [(case, verdict, each) for case, verdict, each in results if case.generated]
    suites = _best_suites(run).values()
    shares = [share for suite in suites for share in suite]
    return ModelCoverage(
        generated_cases=sum(verdict in JUDGED for _, verdict, _ in generated),
        steps=sum(each.steps for _, _, each in generated),
        judged=sum(each.judged for _, _, each in results),
        unjudged=sum(each.unjudged for _, _, each in results),
        states=sum(each.states for each in shares),
        all_states=sum(suite[0].all_states for suite in suites),
        transitions=sum(each.transitions for each in shares),
        all_transitions=sum(suite[0].all_transitions for suite in suites),
    )


def _best_suites(run: Run) -> dict[tuple[str, str | None], list[Monitored]]:
    """The parts of each element's complete suite that ran, by device and element.

    A merge may hold a part twice, or the suites of several seeds. Their transitions must not be added up.
    """
    suites: dict[tuple[str, str | None, int | None], dict[str, Monitored]] = defaultdict(dict)
    for case in run.start.cases:
        outcome = run.outcomes.get(case.id)
        if case.generated and outcome and outcome.monitored and outcome.monitored.all_states:
            suites[case.device, case.element, outcome.monitored.seed][case.row] = outcome.monitored
    ranked = sorted(suites, key=lambda key: sum(part.transitions for part in suites[key].values()))
    return {key[:2]: list(suites[key].values()) for key in ranked}


def depth_caveats(run: Run) -> Iterator[tuple[str, str]]:
    options = run.start.options
    if is_of_captures(run.start):
        yield DEPTH, "No scenario and no generated test was played, so most faults pass."
        return
    if not options.get("thorough"):
        if "seed" not in options or "merged" in options:  # an exploration is neither
            yield DEPTH, f"The depth is scenarios: {_UNSEEN}. A run with --thorough looks for those too."
        return
    if not devices_with_generated_tests(run):
        why = "The depth is scenarios, although --thorough was given: no generated test was judged"
        yield DEPTH, f"{why}, so {_UNSEEN}.{_shortened(run)}"
        return
    coverage = model_coverage(run) or ModelCoverage(0, 0, 0, 0, 0, 0, 0, 0)
    opening = "The depth is thorough:"
    if shallow := options.get(SHALLOW):
        opening = f"The depth is scenarios: no thorough run judged {shallow:,} of the cases. Beside them,"
    yield (
        DEPTH,
        f"{opening} {counted(coverage.generated_cases, 'generated test')} gave "
        f"{counted(coverage.steps, 'step')}. The monitor judged {coverage.judged:,} stimuli against the "
        f"state machines, and could not judge {coverage.unjudged:,}.{_shortened(run)}",
    )
    if not coverage.transitions:
        yield (
            GUARANTEE,
            "No transition was checked with its target state, so this run guarantees nothing of them.",
        )
        return
    # The totals leave out the elements whose suite did not begin, so the others are named.
    elements = sorted({element for _, element in _best_suites(run) if element})
    yield (
        GUARANTEE,
        f"This run covered {coverage.states:,} of {coverage.all_states:,} states and "
        f"{coverage.transitions:,} of {coverage.all_transitions:,} transitions of {listed(elements, 4)}: "
        "a device with a wrong telegram or a wrong target state in one of those cannot have passed. That "
        "assumes one such fault in an element, no more states than the model has, the same answer each time, "
        "and that like detection points behave alike.",
    )


def _shortened(run: Run) -> str:
    """What kept generated tests from running. Those beyond a cap are not in the record."""
    options, text = run.start.options, ""
    for cap in dict.fromkeys(each.get("steps") for each in options_of_runs(run.start)):
        if isinstance(cap, int):
            text += f" {'A' if 'merged' in options else 'The'} run was capped at {counted(cap, 'step')}."
    if left := sum(is_left_out(case, run) for case in run.start.cases if case.selected):
        advice = "" if "merged" in options else "; --resume runs them"
        text += f" The budget left out {counted(left, 'further test')}{advice}."
    return text


def finding_features(run: Run) -> dict[str, str]:
    """The short features of failed generated cases, by their file names."""
    results = (outcome.monitored for outcome in run.outcomes.values() if outcome.monitored)
    return {each.feature_name: each.feature for each in results if each.feature and each.feature_name}
