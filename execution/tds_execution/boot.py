"""Wheels and commands while the device may still be booting (OP-28).

Such a stimulus has to be lost if the bench says BOOTING before it and still NOTICE_MS after it. In every
other case the device may take it or lose it.
"""

from collections.abc import Sequence
from contextlib import suppress

from tds_core.ports import Interval
from tds_core.time_limits import NOTICE_MS
from tds_execution import lifecycle, preparation
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Action
from tds_execution.session import Unsupported
from tds_execution.waiting import Wait

LOST_IN_BOOT = ("wheel", "maintainer", "internal")


def stimulate(context: CaseContext, action: Action) -> Wait[tuple[Interval, bool]]:
    """Applies the stimulus. Returns its time, and whether the device has to lose it."""
    booting = _is_booting(context)
    stamp = action.perform(context)
    return stamp, booting and (yield from _is_still_booting(context, stamp))


def stimulate_if_booting(context: CaseContext, actions: Sequence[Action]) -> Wait[list[Discrepancy]]:
    """Applies the stimuli so that the device has to come up as if there had been none.

    They are left out if it is not booting. If its boot ends too soon after them, it is restarted.
    """
    if not _is_booting(context):
        context.note("the bench does not show that the TDS boots, so no stimulus is given (OP-28)")
        return []
    position, stamps = len(context.entries), []
    for action in actions:
        with suppress(Unsupported):
            stamps.append(action.perform(context))
    if stamps and not (yield from _is_still_booting(context, stamps[-1])):
        context.note("the boot ended so soon that the TDS may have taken the stimulus (OP-28)")
        yield from preparation.reboot(context)
        for entry in context.since(position):
            entry.judged = False
    return []


def _is_booting(context: CaseContext) -> bool:
    return lifecycle.state_without_asking_a_person(context) == "BOOTING"


def _is_still_booting(context: CaseContext, stamp: Interval) -> Wait[bool]:
    yield from context.until(stamp.late + NOTICE_MS + context.session.bench_ms)
    return _is_booting(context)
