"""Describes what the script judge found as a `FirstDeviation`, with wording that can be acted on."""

from dataclasses import replace

from tds_core.codec import LAYOUTS
from tds_core.first_deviation import (
    Allowed,
    DeviationKind,
    FirstDeviation,
    Values,
    element_kind,
    in_words,
    is_wrong_side,
    values_of,
)
from tds_core.profile import AxleCounter, Element
from tds_core.telegram_words import field_words, state_words, telegram_words
from tds_core.telegrams import OccupancyStatus, TdpStatus, Telegram
from tds_execution.judging.log import LogEntry
from tds_execution.judging.trace import ExecutionTrace
from tds_execution.script import PROCEDURE, SEND, Action, Expectation


def of_expectation(
    trace: ExecutionTrace, kind: DeviationKind, expectation: Expectation, entry: LogEntry | None, actual: str
) -> FirstDeviation:
    """`actual` is the judge's own wording, which is kept where it is about a time."""
    came = entry.telegram if entry else None
    if came and type(came) is not expectation.kind:
        assert entry
        return of_unexpected(trace, entry, expectation.action)
    action, stamp = trace.script.actions[expectation.action], trace.stamps[expectation.action]
    found = FirstDeviation(
        kind,
        element_kind(trace.profile.elements.get(expectation.sender)),
        LAYOUTS[expectation.kind].name,
        expectation.to,
        _allowed(expectation, came),
        values_of(came),
        values_of(entry.previous if entry else _last_status(trace, expectation)),
        cause_of(action, trace.profile.elements.get(expectation.sender)),
        limit_ms=expectation.limit.ms,
    )
    if kind is DeviationKind.EARLY and action.timer:
        stamp, found.limit_ms = trace.stamps[action.timer.start], action.timer.ms
    if entry:
        found.took_ms = round(entry.at.late - stamp.early, 1)
    found.wrong_side = _is_wrong_side(found)
    due = _due(expectation)
    if kind is DeviationKind.WRONG:
        wanted = field_words({each.name: each.expected for each in found.fields})
        seen = field_words({each.name: [each.actual] for each in found.fields})
        found.expected_text = f"{wanted}, in {due}, after '{action.text}'"
        found.actual_text = seen + _after_later_stimulus(trace, expectation, entry)
    elif kind is DeviationKind.EARLY and action.timer:
        found.expected_text = f"{due}, no sooner than the {action.timer.kind.name} of {action.timer.ms} ms"
        found.actual_text = actual
    else:
        found.expected_text = f"{due}, within {expectation.limit.ms} ms of '{action.text}'"
        found.actual_text = actual if kind is DeviationKind.MISSING else f"it came after {found.took_ms:g} ms"
    return found


def of_unexpected(trace: ExecutionTrace, entry: LogEntry, cause: int) -> FirstDeviation:
    """A telegram of a type that was not due. `cause` is the last action before it."""
    assert entry.telegram
    action, element = trace.script.actions[cause], trace.profile.elements.get(entry.element or "")
    name, values = LAYOUTS[type(entry.telegram)].name, values_of(entry.telegram)
    found = FirstDeviation(
        DeviationKind.UNEXPECTED,
        element_kind(element),
        name,
        "maintainer" if entry.target == "maintainer" else "EIL",
        actual=values,
        before=values_of(entry.previous),
        cause=cause_of(action, element),
    )
    found.wrong_side = _is_wrong_side(found)
    found.expected_text = _due_instead(trace, entry, cause)
    found.actual_text = f"{telegram_words(name, values)} from {entry.element}" + _receiver(entry.target)
    if trace.stamps:
        found.took_ms = round(entry.at.late - trace.stamps[cause].early, 1)
        found.actual_text += f", {found.took_ms:.0f} ms after '{action.text}'"
    return found


def of_copy(trace: ExecutionTrace, kind: DeviationKind, entry: LogEntry) -> FirstDeviation:
    """A missing copy of the status in `entry`, or the unexpected copy in it."""
    element = element_kind(trace.profile.elements.get(entry.element or ""))
    name = LAYOUTS[TdpStatus if element == "tdp" else OccupancyStatus].name
    return FirstDeviation(kind, element, name, "maintainer")


def as_false_vacant(judged: FirstDeviation, violation: FirstDeviation) -> FirstDeviation:
    """The script judge and the safety rule saw the same telegram. The judge knows what was due."""
    return replace(
        judged,
        check=violation.check,
        wrong_side=True,
        actual_text=f"{judged.actual_text}; {violation.actual_text}",
    )


def cause_of(action: Action, element: Element | None) -> str:
    """The name of a stimulus as `FirstDeviation.cause` lists them."""
    given = action.arguments
    if action.timer:
        return action.timer.kind.key
    if "command" in given:
        return str(given["command"])
    if action.op == "failure":
        return "failure" if given["present"] else "repair"
    if action.op == "wheel" and given["direction"] == "undefined":
        return "undefined pattern"
    if action.op == "wheel" and isinstance(element, AxleCounter) and given["point"] in element.point_ids:
        return "wheel in" if given["direction"] == element.point(given["point"]).inward else "wheel out"
    if action.op in (PROCEDURE, SEND):
        return action.needs[0] if action.needs else "connection"
    return action.op


def _is_wrong_side(found: FirstDeviation) -> bool:
    return found.receiver == "EIL" and is_wrong_side(found.kind, found.expected, found.actual, found.before)


def _allowed(expectation: Expectation, came: Telegram | None) -> Allowed:
    """Where a rule joins several fields, the combinations nearest to the telegram that came."""
    allowed: Allowed = {}
    for rule in (*expectation.state, *expectation.details):
        names, options = rule.name.split(","), [(value,) for value in rule.accepted]
        if len(names) > 1:
            seen = rule.value(came) if came else (None,) * len(names)
            alike = {each: sum(a is b for a, b in zip(each, seen, strict=True)) for each in rule.accepted}
            options = [each for each in alike if alike[each] == max(alike.values())][: 1 if came else None]
        for index, name in enumerate(names if options else ()):
            allowed[name] = list(dict.fromkeys(in_words(name, option[index]) for option in options))
    return allowed


def _last_status(trace: ExecutionTrace, expectation: Expectation) -> Telegram | None:
    """What the interlocking was left to believe when the telegram fell due."""
    due = trace.stamps[expectation.action].late + expectation.limit.ms
    log = [*trace.earlier_statuses, *(logged.entry for logged in trace.entries[: trace.end])]
    heard = [e.telegram for e in log if e.element == expectation.sender and e.at.early <= due]
    return next((each for each in reversed(heard) if isinstance(each, OccupancyStatus | TdpStatus)), None)


def _after_later_stimulus(trace: ExecutionTrace, expectation: Expectation, entry: LogEntry | None) -> str:
    """A telegram in place of the one that was due may be the answer to the next stimulus."""
    position = next((place for place, logged in enumerate(trace.entries) if logged.entry is entry), -1)
    given = zip(trace.script.actions, trace.positions, strict=False)
    later = [action for action, place in list(given)[expectation.action + 1 :] if place <= position]
    return next((f", only after '{action.text}'" for action in reversed(later) if not action.timer), "")


def _due(expectation: Expectation) -> str:
    words = telegram_words(LAYOUTS[expectation.kind].name, _allowed(expectation, None))
    return f"{words} from {expectation.sender}{_receiver(expectation.to)}"


def _due_instead(trace: ExecutionTrace, entry: LogEntry, cause: int) -> str:
    """What the step called for, so that a refused command does not read as "expected no telegram"."""
    earlier = [logged.entry for logged in trace.entries if logged.entry.at.late < entry.at.early]
    due = [
        expectation
        for expectation in trace.observable()
        if (expectation.action, expectation.sender) == (cause, entry.element)
        and not expectation.optional
        and not (cause < len(trace.stamps) and _was_met(trace, expectation, earlier))
    ]
    before: Values = values_of(entry.previous)
    stays = f"{entry.element} to stay {state_words(before)}" if before else None
    is_status = isinstance(entry.telegram, OccupancyStatus | TdpStatus)
    if due:
        wanted = " and ".join(dict.fromkeys(map(_due, due)))
        return f"{wanted}, and {stays}" if is_status and stays else f"{wanted}, and nothing else"
    if is_status and stays:
        return f"{stays}, with no telegram"
    return "no message to the maintainer" if entry.target == "maintainer" else "no telegram"


def _was_met(trace: ExecutionTrace, expectation: Expectation, entries: list[LogEntry]) -> bool:
    return any(trace.answers(entry, position, expectation) for position, entry in enumerate(entries))


def _receiver(target: str) -> str:
    return " to the maintainer" if target == "maintainer" else ""
