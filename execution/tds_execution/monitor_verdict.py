"""The monitor's part in one attempt: what is waited for, and how its violations enter the verdict."""

from tds_core.record import Verdict
from tds_core.time_limits import NOTICE_MS
from tds_execution import handshake
from tds_execution.context import CaseContext
from tds_execution.element_tracker import longest_timer
from tds_execution.judging.judge import Judgement
from tds_execution.monitor_feed import MonitorFeed
from tds_execution.script import Script
from tds_execution.waiting import Wait


def begin(context: CaseContext, script: Script) -> Wait[None]:
    """The monitor learns the state of an element that has been at rest for long enough."""
    feed, test = context.session.feed, script.monitored
    if feed and test:
        restarts = any(step.op in ("reset", "power") for step in test.steps[:1])
        unknown = [
            element for element in script.elements if not restarts and not feed.monitor.knows(element.id)
        ]
        if unknown and context.session.established:
            yield from handshake.establish(context, afresh=True)  # for a status of each
            yield from _let_it_learn(context, script, feed)
        feed.monitor.take_coverage()
        test.played, context.stops_at_violation = 0, True
        context.faulty |= bool(context.violations)
    elif feed and not feed.has_begun and context.session.established:
        yield from _let_it_learn(context, script, feed)  # or a scenario that runs alone would go unjudged
    if feed:
        feed.recovering, feed.has_begun = False, True


def _let_it_learn(context: CaseContext, script: Script, feed: MonitorFeed) -> Wait[None]:
    yield from context.within(
        _time_to_rest(context, script) + NOTICE_MS + 100,
        lambda: all(feed.monitor.knows(element.id) for element in script.elements),
    )


def listen_to_end(context: CaseContext, script: Script) -> Wait[None]:
    """Until all that the steps have caused is due, and a late telegram can be told from a missing one."""
    feed = context.session.feed
    if feed and script.monitored:
        yield from context.within(_time_to_rest(context, script), lambda: context.faulty)
    while feed and not context.faulty and feed.monitor.undecided_until() > feed.heard_until:
        yield from context.until(feed.monitor.undecided_until(), lambda: context.violations)
        if context.violations:
            break
    if feed and script.monitored:
        script.monitored.coverage = feed.monitor.take_coverage()


def with_violations(judgement: Judgement, context: CaseContext) -> Judgement:
    """A failure that the script has found keeps its words, since stored deviations match on them."""
    if judgement.verdict is Verdict.FAIL or not context.violations:
        return judgement
    first, *further = context.violations
    context.violations = []
    return Judgement(Verdict.FAIL, first.sentence, first, further, set(first.requirements), judgement.proven)


def without_unjudged(judgement: Judgement, script: Script) -> Judgement:
    """A scenario passes only if all of it was judged. A generated test counts the rest, if that is little."""
    test = script.monitored
    if test is None or judgement.verdict is not Verdict.PASS:
        return judgement
    judged, unjudged = test.coverage.judged, test.coverage.unjudged
    if judged and unjudged <= (judged if test.generated else 0):
        return judgement
    reason = (
        f"the monitor could not judge {unjudged:,} of the {judged + unjudged:,} stimuli: the state before "
        "them was unknown, too many orders were possible, or an answer was neither surely in time nor late"
    )
    return Judgement(
        Verdict.INCONCLUSIVE, reason if unjudged else "it has no stimulus", worth_retrying=not test.generated
    )


def _time_to_rest(context: CaseContext, script: Script) -> int:
    return max(map(longest_timer, script.elements), default=0) + context.profile.sci.grace_ms + NOTICE_MS
