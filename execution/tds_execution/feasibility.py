"""What this bench cannot do for a script, known before it is played."""

from tds_core.record import Verdict
from tds_execution.script import EXPIRY, PROCEDURE, SEND, Script
from tds_execution.session import Session

_SHORTEST_TIMER_BY_HAND_MS = 5000
_MOST_STIMULI_BY_HAND = 20


def bench_limitation(script: Script, session: Session) -> tuple[Verdict, str] | None:
    capabilities = session.capabilities
    for action in script.actions:
        if "fallback" in action.needs and not {"reset", "power"} & capabilities.ops - session.refused:
            reason = "the bench does not offer the operation 'reset' or 'power' to end fallback mode"
            return Verdict.INCONCLUSIVE, reason
        for op in action.needs if action.op in (SEND, EXPIRY, PROCEDURE) else (action.op,):
            if op not in capabilities.ops:
                verdict = Verdict.NOT_APPLICABLE if op in script.optional_ops else Verdict.INCONCLUSIVE
                return verdict, f"the bench does not offer the operation '{op}'"
        for timer in action.within:
            by_hand = capabilities.by_hand.intersection(
                (action.op, *action.needs, script.actions[timer.start].op)
            )
            if by_hand and timer.ms < _SHORTEST_TIMER_BY_HAND_MS:
                return Verdict.INCONCLUSIVE, (
                    f"'{action.text}' has to come within the {timer.kind.name} of {timer.ms} ms, which "
                    f"a person doing '{min(by_hand)}' cannot time; "
                    f"{timer.kind.key} = {_SHORTEST_TIMER_BY_HAND_MS} may do"
                )
    asked = [action.op for action in script.actions if action.op in capabilities.by_hand]
    if len(asked) > _MOST_STIMULI_BY_HAND:
        return (
            Verdict.INCONCLUSIVE,
            f"it takes '{asked[0]}' {len(asked)} times, which is too many for a person",
        )
    return None
