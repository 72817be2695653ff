"""A failing walk as a feature file."""

import textwrap
from collections.abc import Iterable

from tds_conformance.exploration.walk import Line, Walk
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.text import printable
from tds_execution.script import NotApplicable
from tds_execution.timers import SECTION_TIMERS, TDP_TIMERS
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import apply_steps


def feature_text(walk: Walk, seed: int, reason: str, profiles: Iterable[Profile]) -> str:
    """`profiles` are those with which it may be replayed: it applies only where it is true."""
    element = walk.element
    lines = [*(Line("Given", text) for text in _conditions(walk, profiles)), *walk.lines]
    if lines[-1].keyword == "When":
        lines.append(Line("Then", "nothing is reported"))
    steps = [
        f"    {'And' if index and lines[index - 1].keyword == keyword else keyword} {text}"
        for index, (keyword, text) in enumerate(lines)
    ]
    seen = textwrap.wrap(
        printable(f"On {element.id}: {reason}"), 108, initial_indent="# ", subsequent_indent="# "
    )
    head = [
        f"Feature: Found by exploring with seed {seed}",
        "",
        "  Scenario: The device departs from the specification",
    ]
    return "\n".join([*seen, *head, *steps, ""])


def _conditions(walk: Walk, profiles: Iterable[Profile]) -> list[str]:
    """`run` plays a scenario on every configuration, so those that it is not true of have to be ruled out."""
    others = [
        (profile, other)
        for profile in profiles
        for other in profile.elements.values()
        if type(other) is type(walk.element) and not _suits(walk, profile, other)
    ]
    conditions = []
    while others:
        texts = _properties(walk.element)
        left = {text: [other for other in others if _applies([text], *other)] for text in texts}
        text = min(texts, key=lambda text: len(left[text]))
        if len(left[text]) == len(others):
            return [f'the element is "{walk.element.id}"']
        conditions.append(text)
        others = left[text]
    return conditions


def _properties(element: Element) -> list[str]:
    if isinstance(element, TrackCircuit):
        return [f"the track circuit has {'a' if element.pom else 'no'} POM"]
    kinds = TDP_TIMERS if isinstance(element, Tdp) else SECTION_TIMERS
    timers = [f"the {k.name} is {ms} ms" for k in kinds if (ms := getattr(element, k.key)) is not None]
    variant = [f"the section is of variant {element.variant}"] if isinstance(element, AxleCounter) else []
    return variant + timers


def _suits(walk: Walk, profile: Profile, other: Element) -> bool:
    """The same moves give the same scenario there, or the scenario rules that element out by itself."""
    twin = walk.begun_on(profile, other).following(list(walk.moves)).ended()
    if twin and twin.lines == walk.lines:
        return not twin.planned("").obstacle
    try:
        return not _applies([line.text for line in walk.lines], profile, other)
    except PhraseError:
        return False


def _applies(texts: list[str], profile: Profile, element: Element) -> bool:
    try:
        apply_steps(ScriptBuilder(profile, element, frozenset()), *texts)
    except NotApplicable:
        return False
    return True
