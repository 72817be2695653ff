"""Whether the timer values leave a script room on the slowest device that is still correct.

A script has room if each stimulus that belongs inside a timer can be given before that timer runs out.
"""

from collections.abc import Iterator

from tds_core.record import Verdict
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.judge import Judgement
from tds_execution.schedule import CLEAR_OF_TIE_MS, Schedule, expiry
from tds_execution.script import Script, Timer


def shortfalls(script: Script) -> Iterator[tuple[Timer, float]]:
    """Each timer that ends before the margin of a step inside it (OP-24), and by how many ms."""
    schedule = Schedule(script, script.profile)
    schedule.stamp_all(answer_ms=NOTICE_MS + script.profile.sci_latency_ms)
    for action, stamp in zip(script.actions, schedule.stamps, strict=True):
        for timer in action.within:
            short = stamp.late + NOTICE_MS + CLEAR_OF_TIE_MS - expiry(timer, schedule.stamps).early
            if short > 0:
                yield timer, short


def lacked_room(script: Script, judgement: Judgement) -> bool:
    """Whether the case is inconclusive because a step had to be squeezed into a short timer."""
    close_to_a_limit = judgement.discrepancy is not None and judgement.discrepancy.only_late
    lost_a_race = (
        judgement.verdict is Verdict.INCONCLUSIVE and judgement.worth_retrying and not close_to_a_limit
    )
    return lost_a_race and any(shortfalls(script))
