"""Generated tests as cases of a run."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from tds_core.profile import Element, Profile
from tds_core.record import GENERATED, Case
from tds_core.test_steps import TestStep, elements_of
from tds_execution.script import MonitoredTest, Script
from tds_execution.step_player import test_action
from tds_oracle.generators.catalogue import generated_tests
from tds_oracle.generators.generated_test import GeneratedTest
from tds_steps.planner import Planned, configurations
from tds_steps.rows import Row, RowStep

_MS_FOR_A_STEP = 550  # on the real clock; most of it is the wait for an answer that need not come
_FEATURE_NAME = "Tests generated from the state machines"


@dataclass(slots=True)
class GeneratedCase(Planned):
    """Its script stays empty until the bench has said what it can do."""

    test: GeneratedTest = field(kw_only=True)
    seed: int = field(kw_only=True)
    most_steps: int | None = field(kw_only=True, default=None)

    def script_for(self, profile: Profile, element: Element | None) -> Script:
        assert self.script
        return self.script


def generated_cases(
    profile: Profile, seed: int, elements: Collection[str] | None = None
) -> Iterator[GeneratedCase]:
    """`elements` replaces the choice of an element for each configuration, and leaves out other tests."""
    for test in generated_tests(profile, subjects_of(profile, elements)):
        if elements is None or test.element or len(elements) == len(profile.elements):
            yield generated_case(test, profile, seed)


def subjects_of(profile: Profile, elements: Collection[str] | None = None) -> list[Element]:
    def reach(element: Element) -> int:
        return sum(map(profile.bench.reaches, element.point_ids))

    groups = (
        [each for each in group if elements is None or each.id in elements]
        for group in configurations(profile)
    )
    return [max(group, key=reach) for group in groups if group]


def generated_case(test: GeneratedTest, profile: Profile, seed: int) -> GeneratedCase:
    name, element = GENERATED + test.name, test.element.id if test.element else None
    feature = name.rpartition("/")[0]
    steps = (
        RowStep("When", f"about {test.size:,} generated steps are given", False, 1),
        RowStep("Then", "the TDS answers as the state machines allow", False, 2),
    )
    row = Row(name, feature, _FEATURE_NAME, test.title, {}, steps, None, frozenset(), (), frozenset(), None)
    texts = [f"{step.keyword} {step.text}" for step in steps]
    device = profile.sci.tds
    case = Case(
        f"{name}@{element or device}",
        name,
        device,
        element,
        None,
        feature,
        _FEATURE_NAME,
        test.title,
        {},
        texts,
        [],
        [],
    )
    return GeneratedCase(
        case, script_of([], profile), waits_ms=test.size * _MS_FOR_A_STEP, row=row, test=test, seed=seed
    )


def script_of(steps: list[TestStep], profile: Profile, element: Element | None = None) -> Script:
    test = MonitoredTest(steps, generated=True)
    elements = list(
        {each.id: each for each in (*filter(None, [element]), *elements_of(steps, profile))}.values()
    )
    script = Script(
        profile, elements, frozenset(), [test_action(test)], alone=True, from_any_state=True, monitored=test
    )
    script.optional_ops = {"maintainer", "internal"}  # a bench may refuse a command that the section lacks
    return script


def within_cap(cases: list[Planned], steps: int | None) -> list[Planned]:
    """Keeps of the selected generated cases a beginning of at most so many steps, and all other cases."""
    generated = [item for item in cases if isinstance(item, GeneratedCase) and item.case.selected]
    generated.sort(key=lambda item: item.test.rank)
    if steps is not None:
        kept = []
        for item in generated:
            if steps <= 0:
                break
            item.most_steps = min(steps, item.test.size)
            item.waits_ms = item.most_steps * _MS_FOR_A_STEP
            steps -= item.most_steps
            kept.append(item)
        generated = kept
    return [*(item for item in cases if not item.case.generated), *generated]
