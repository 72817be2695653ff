"""How deep a run went, and what that is worth."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from tds_core.record import Case, Run, Verdict
from tds_reports.wording import counted

Depth = Literal["scenarios", "thorough"]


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
    ran = (run.outcomes.get(case.id) for case in run.start.cases if case.generated)
    asked = run.start.options.get("thorough") or any(outcome and outcome.attempts for outcome in ran)
    return "thorough" if asked else "scenarios"


def is_left_out(case: Case, run: Run) -> bool:
    """Generated tests fill what time there is. Those that a budget leaves out are no gap in the run."""
    return case.generated and case.id not in run.outcomes and run.end is not None and not run.end.cut_short


def model_coverage(run: Run) -> ModelCoverage | None:
    watched = [(case, run.outcomes[case.id]) for case in run.start.cases if case.id in run.outcomes]
    results = [(case, outcome.verdict, outcome.monitored) for case, outcome in watched if outcome.monitored]
    if not results:
        return None
    generated = [(case, verdict, each) for case, verdict, each in results if case.generated]
    # A merge may hold the same share of a complete suite more than once.
    shares = {(case.device, case.element, case.row): each for case, _, each in generated if each.all_states}
    wholes = {key[:2]: each for key, each in shares.items()}
    return ModelCoverage(
        generated_cases=sum(verdict in (Verdict.PASS, Verdict.FAIL) for _, verdict, _ in generated),
        steps=sum(each.steps for _, _, each in generated),
        judged=sum(each.judged for _, _, each in results),
        unjudged=sum(each.unjudged for _, _, each in results),
        states=sum(each.states for each in shares.values()),
        all_states=sum(each.all_states for each in wholes.values()),
        transitions=sum(each.transitions for each in shares.values()),
        all_transitions=sum(each.all_transitions for each in wholes.values()),
    )


def depth_caveats(run: Run) -> Iterator[tuple[str, str]]:
    if depth_of(run) == "scenarios":
        if "seed" not in run.start.options:  # an exploration is neither
            yield (
                "Depth",
                "The depth is scenarios: faults that need two elements, an earlier event or a long time "
                "often pass. `run --thorough` looks for those too.",
            )
        return
    coverage = model_coverage(run) or ModelCoverage(0, 0, 0, 0, 0, 0, 0, 0)
    left = sum(is_left_out(case, run) for case in run.start.cases if case.selected)
    yield (
        "Depth",
        f"The depth is thorough: {counted(coverage.generated_cases, 'generated test')} gave "
        f"{counted(coverage.steps, 'step')}. The monitor judged {coverage.judged:,} stimuli against the "
        f"state machines, and could not judge {coverage.unjudged:,}."
        + (f" The budget left out {left:,} more; --resume runs them." if left else ""),
    )
    if not coverage.transitions:
        yield (
            "Guarantee",
            "No transition was checked with its target state, so this run guarantees nothing of them.",
        )
        return
    yield (
        "Guarantee",
        f"This run covered {coverage.states:,} of {coverage.all_states:,} states and "
        f"{coverage.transitions:,} of {coverage.all_transitions:,} transitions: a device with a wrong "
        "telegram or a wrong target state in one of those cannot have passed. That assumes one such fault "
        "in an element, no more states than the model has, the same answer each time, and that like "
        "detection points behave alike.",
    )


def finding_features(run: Run) -> dict[str, str]:
    """The short features of failed generated cases, by their file names."""
    results = (outcome.monitored for outcome in run.outcomes.values() if outcome.monitored)
    return {each.feature_name: each.feature for each in results if each.feature and each.feature_name}
