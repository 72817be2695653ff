"""What a bench cannot do for a script, known before it runs."""

from collections.abc import Set
from typing import NamedTuple

from tds_core.ports import BenchCapabilities
from tds_core.record import Verdict
from tds_execution.script import EXPIRY, PROCEDURE, SEND, Action, Script, Timer

SHORTEST_TIMER_BY_HAND_MS = 5000
_MOST_STIMULI_BY_HAND = 20
MAINTAINER_UNSEEN = "the bench offers no 'maintainer' events, so the answer to the maintainer is unseen"


class Limitation(NamedTuple):
    verdict: Verdict
    reason: str
    lacks_room: bool = False  # longer timers would remove it


class TooShortByHand(NamedTuple):
    action: Action
    timer: Timer
    op: str  # that the person does


def bench_limitation(script: Script, bench: BenchCapabilities, refused: Set[str]) -> Limitation | None:
    """`refused` holds the operations that the bench offers, but has answered as unsupported."""
    for action in script.actions:
        if "fallback" in action.needs and not {"reset", "power"} & bench.ops - refused:
            reason = "the bench does not offer the operation 'reset' or 'power' to end fallback mode"
            return Limitation(Verdict.INCONCLUSIVE, reason)
        for op in operations(action):
            if op not in bench.ops:
                verdict = Verdict.NOT_APPLICABLE if op in script.optional_ops else Verdict.INCONCLUSIVE
                return Limitation(verdict, f"the bench does not offer the operation '{op}'")
    if found := timer_too_short_by_hand(script, bench.by_hand):
        action, timer, op = found
        reason = (
            f"'{action.text}' has to come within the {timer.kind.name} of {timer.ms} ms, which "
            f"a person doing '{op}' cannot time; {timer.kind.key} = {SHORTEST_TIMER_BY_HAND_MS} may do"
        )
        return Limitation(Verdict.INCONCLUSIVE, reason, lacks_room=True)
    asked = [action.op for action in script.actions if action.op in bench.by_hand]
    if len(asked) > _MOST_STIMULI_BY_HAND:
        reason = f"it takes '{asked[0]}' {len(asked)} times, which is too many for a person"
        return Limitation(Verdict.INCONCLUSIVE, reason)
    return None


def answers_maintainer(script: Script) -> bool:
    """Whether a message to the maintainer is under test."""
    return any(e.to == "maintainer" and e.required and not e.setup for e in script.expectations)


def operations(action: Action) -> tuple[str, ...]:
    """The bench operations that an action uses."""
    return action.needs if action.op in (SEND, EXPIRY, PROCEDURE) else (action.op,)


def timer_too_short_by_hand(script: Script, by_hand: frozenset[str]) -> TooShortByHand | None:
    for action in script.actions if by_hand else ():
        for timer in action.within:
            ops = by_hand.intersection((action.op, *action.needs, script.actions[timer.start].op))
            if ops and timer.ms < SHORTEST_TIMER_BY_HAND_MS:
                return TooShortByHand(action, timer, min(ops))
    return None
