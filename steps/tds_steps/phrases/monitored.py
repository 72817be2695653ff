"""Phrases that name any element, point and wait, and leave the expected answers to the monitor."""

from collections.abc import Collection
from urllib.parse import unquote

from tds_core import step_wording as words
from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_core.test_steps import (
    PDI_TELEGRAMS,
    REPEAT,
    SEND,
    SPOILT_COMMANDS,
    WAIT,
    TestStep,
    elements_of,
    step_count,
)
from tds_core.user_files import did_you_mean
from tds_execution.script import MonitoredTest, NotApplicable
from tds_execution.step_player import step_action
from tds_steps.phrases.commands import COMMAND_WORDS, POSSIBLE, SOURCE_WORDS
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, ParsedStep, phrase

MOST_STEPS = 1_000_000  # with all repetitions
TERMS["any PDI telegram"] = tuple(PDI_TELEGRAMS)
TERMS["fault of a command"] = tuple(SPOILT_COMMANDS)


def _test(builder: ScriptBuilder) -> MonitoredTest:
    script = builder.script
    script.alone = script.from_any_state = True
    script.monitored = script.monitored or MonitoredTest()
    return script.monitored


def _add(builder: ScriptBuilder, step: TestStep) -> None:
    test = _test(builder)
    test.steps.append(step)
    for element in elements_of([step], builder.profile):
        if element not in builder.script.elements:
            builder.add_element(element)
    builder.act(step_action(test, len(test.steps) - 1, builder.script.optional_ops))


def _named(written: str, known: Collection[str], what: str) -> str:
    name = written if written in known else unquote(written)
    if name not in known:
        raise NotApplicable(f"the profile declares no {what} {name}{did_you_mean(name, known)}")
    return name


def _element(builder: ScriptBuilder, written: str, what: str, *kinds: type) -> str:
    known = [name for name, element in builder.profile.elements.items() if isinstance(element, kinds)]
    return _named(written, known, what)


@phrase("the TDS answers as the state machines allow")
def left_to_the_monitor(builder: ScriptBuilder) -> None:
    """The monitor judges every answer in the scenario, so no step has to expect one. Each phrase below that
    names an element or a point, or speaks of the bench, does the same. What a Then expects has to come."""
    _test(builder)
    if not builder.script.actions and not builder.setup:
        raise PhraseError("no step before it does anything")


@phrase(f'a wheel passes "<text>" ({"|".join(words.DIRECTIONS.values())})')
def wheel(builder: ScriptBuilder, point: str, way: str) -> None:
    """At any detection point. Every element that a scenario names starts vacant or not passed, if it can."""
    direction = next(key for key, text in words.DIRECTIONS.items() if text == way)
    point = _named(point, builder.profile.at_point, "detection point")
    _add(builder, TestStep("wheel", {"point": point, "direction": direction}))


@phrase('an undefined pattern occurs at "<text>"')
def pattern(builder: ScriptBuilder, point: str) -> None:
    """At any detection point. In a name, %22 stands for a quotation mark, and so on."""
    point = _named(point, builder.profile.at_point, "detection point")
    _add(builder, TestStep("wheel", {"point": point, "direction": "undefined"}))


@phrase('<source> (commands|gives) <command> for "<text>"')
def command(builder: ScriptBuilder, source_words: str, _verb: str, command_words: str, section: str) -> None:
    """To any section, whether it is configured or not."""
    name = COMMAND_WORDS[command_words]
    if name not in POSSIBLE[SOURCE_WORDS[source_words]]:
        raise PhraseError(f"{name} cannot come from that source")
    op = next(key for key, text in words.SOURCES.items() if text == source_words)
    section = _element(builder, section, "section", AxleCounter, TrackCircuit)
    _add(builder, TestStep(op, {"section": section, "command": name}))


@phrase('the sweep of "<text>" is declared successful')
def swept(builder: ScriptBuilder, section: str) -> None:
    """Applies where `sweep_success` is "bench"."""
    section = _element(builder, section, "axle counter section", AxleCounter)
    if getattr(builder.profile.elements[section], "sweep_success", None) != "bench":
        raise NotApplicable(f"the bench does not decide on the sweeps of {section}")
    _add(builder, TestStep("sweep_successful", {"section": section}))


@phrase('a critical failure of "<text>" (occurs|is revoked)')
def failure(builder: ScriptBuilder, element: str, what: str) -> None:
    """Of any section, track circuit or TDP."""
    element = _element(builder, element, "element", AxleCounter, TrackCircuit, Tdp)
    _add(builder, TestStep("failure", {"element": element, "present": what == "occurs"}))


@phrase('the track circuit "<text>" becomes (occupied|free)[ as its power (fails|returns)]')
def track_circuit(builder: ScriptBuilder, section: str, occupancy: str | None, power: str | None) -> None:
    """One input changes, or both in the same instant."""
    arguments: dict[str, str | bool] = {"section": _element(builder, section, "track circuit", TrackCircuit)}
    arguments |= {"occupied": occupancy == "occupied"} if occupancy else {}
    arguments |= {"power_ok": power == "returns"} if power else {}
    if power and not getattr(builder.profile.elements[str(arguments["section"])], "pom", False):
        raise NotApplicable(f"{arguments['section']} has no POM")
    _add(builder, TestStep("track_circuit", arguments))


@phrase('the power of "<text>" (fails|returns)')
def power(builder: ScriptBuilder, section: str, what: str) -> None:
    """Of a track circuit with a POM."""
    track_circuit(builder, section, None, what)


@phrase("the interlocking transmits <any PDI telegram>")
def transmits(builder: ScriptBuilder, telegram: str) -> None:
    """Whatever the state of the PDI connection."""
    _add(builder, TestStep(SEND, {"telegram": telegram}))


@phrase('the interlocking transmits a Cd_FC for "<text>" <fault of a command>')
def transmits_spoilt(builder: ScriptBuilder, section: str, fault: str) -> None:
    """An FC-U that has been spoilt."""
    section = _element(builder, section, "section", AxleCounter, TrackCircuit)
    _add(builder, TestStep(SEND, {"telegram": fault, "section": section}))


def _whole_device(builder: ScriptBuilder, text: str) -> None:
    _add(builder, words.WHOLE_DEVICE[text])


@phrase("the interlocking (connects from any state|opens the safe connection|drops the safe connection)")
def link(builder: ScriptBuilder, what: str) -> None:
    """Connecting ends whatever has been begun, and waits for a device that boots."""
    _whole_device(builder, f"the interlocking {what}")


@phrase(
    "the bench (resets the TDS|switches the TDS off|switches the TDS on|provokes fallback mode"
    "|is asked for the essential state)"
)
def bench(builder: ScriptBuilder, what: str) -> None:
    """What is given while the TDS boots must be lost, if the bench says BOOTING 500 ms later (OP-28)."""
    _whole_device(builder, f"the bench {what}")


@phrase("<ms> ms go by")
def wait(builder: ScriptBuilder, ms: str) -> None:
    """If a timer ends just then, the next step waits for its answer."""
    _add(builder, TestStep(WAIT, {"ms": int(ms)}))


@phrase("<step>, and the next step follows after <n> ms")
def with_gap(builder: ScriptBuilder, step: ParsedStep, ms: str) -> None:
    """For the phrases above. Otherwise the next step waits until this one is answered, or surely noticed."""
    steps = _test(builder).steps
    count = len(steps)
    step.apply(builder)
    if len(steps) != count + 1 or steps[-1].op == REPEAT:
        raise PhraseError("only a single step that is left to the monitor can be followed after a set time")
    steps[-1] = steps[-1]._replace(gap_ms=int(ms))


@phrase("the last [<n> ](step is|steps are) repeated <n> times")
def repeated(builder: ScriptBuilder, steps: str | None, _verb: str, times: str) -> None:
    """For the phrases above."""
    count, test = int(steps or 1), _test(builder)
    if not 0 < count <= len(test.steps) or any(
        not a.left_to_monitor for a in builder.script.actions[-count:]
    ):
        raise PhraseError(f"{count} steps that are left to the monitor have to stand right before it")
    _add(builder, TestStep(REPEAT, {"steps": count, "times": int(times)}))
    if step_count(test.steps) > MOST_STEPS:
        raise PhraseError(f"the scenario would have more than {MOST_STEPS:,} steps")
