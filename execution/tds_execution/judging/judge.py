"""The verdict on one execution of a script."""

from dataclasses import dataclass, field
from math import inf

from tds_core.profile import AxleCounter
from tds_core.record import Reading, Timing, Verdict
from tds_execution import traceability
from tds_execution.feasibility import MAINTAINER_UNSEEN, answers_maintainer
from tds_execution.judging.copies import missing_copies, surplus_copies
from tds_execution.judging.log import Discrepancy, LoggedEntry
from tds_execution.judging.matching import ScriptMatch, match
from tds_execution.judging.retransmission import link_may_explain
from tds_execution.judging.trace import ExecutionTrace
from tds_execution.schedule import expiry, first_expiry, missed_timer, relation
from tds_execution.script import EXPIRY
from tds_execution.timers import SWEEP_MIN


@dataclass(slots=True)
class Judgement:
    verdict: Verdict
    reason: str = ""
    discrepancy: Discrepancy | None = None
    further: list[Discrepancy] = field(default_factory=list)  # all that is wrong for certain
    failed: set[str] = field(default_factory=set)
    proven: set[str] = field(default_factory=set)
    unproven: set[str] = field(default_factory=set)
    readings: list[Reading] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)
    element_stuck: bool = False  # it did not follow the stimuli that lead to its starting state
    idle_rulings: set[str] = field(default_factory=set)  # nothing that was played is subject to them
    decided_by: str | None = None  # a ruling without which the discrepancy would be none
    worth_retrying: bool = False  # the suite's own timing was in the way


def first_fault(entries: list[LoggedEntry]) -> Discrepancy | None:
    """Returns the first violation of a rule that holds in every phase of a case."""
    for logged in entries:
        if fault := logged.entry.fault:
            fault.entry, fault.step = logged.entry, logged.step
            return fault
    return None


def judge(trace: ExecutionTrace) -> Judgement:
    result = _best_reading(trace)
    discrepancies = trace.discrepancies + result.discrepancies
    for discrepancy in trace.discrepancies:
        discrepancy.requirements |= trace.script.subject
    if trace.complete and not discrepancies and "maintainer" in trace.capabilities.events:
        discrepancies = missing_copies(trace, result.owing_copies) + surplus_copies(trace)
    discrepancies.sort(key=lambda discrepancy: discrepancy.at)
    judgement = Judgement(
        Verdict.PASS, proven=result.proven, readings=result.readings, timings=result.timings
    )
    doubts: list[tuple[Discrepancy | None, str]] = []
    for discrepancy in discrepancies:
        if doubt := _inconclusive(trace, result, discrepancy):
            doubts.append((discrepancy, doubt))
            judgement.worth_retrying |= not discrepancy.setup or _race(trace, result, discrepancy) is not None
        else:
            judgement.discrepancy = judgement.discrepancy or discrepancy
            judgement.failed |= discrepancy.requirements or traceability.SCI
        if not discrepancy.only_late:
            break  # whatever follows may be its consequence
    if judgement.discrepancy:
        judgement.idle_rulings = set() if _passed_barred_point(trace) else {"OP-05"}
        _add_what_stands_by_itself(judgement, trace, result, discrepancies)
        judgement.verdict, judgement.reason = Verdict.FAIL, judgement.discrepancy.sentence
        return judgement
    if missed := _missed(trace):
        if _outlasted(trace):
            return Judgement(
                Verdict.NOT_APPLICABLE, "the device takes longer to connect than this state lasts"
            )
        doubts.append((None, missed))
        judgement.worth_retrying = True
    if answers_maintainer(trace.script) and "maintainer" not in trace.capabilities.events:
        doubts.append((None, MAINTAINER_UNSEEN))
    if doubts or not trace.complete:
        judgement.verdict = Verdict.INCONCLUSIVE
        judgement.discrepancy, judgement.reason = (
            doubts[0] if doubts else (None, "the script was not played to its end")
        )
    return judgement


def _add_what_stands_by_itself(
    judgement: Judgement, trace: ExecutionTrace, result: ScriptMatch, discrepancies: list[Discrepancy]
) -> None:
    """A harmless discrepancy must not hide a dangerous one.

    After a late telegram or a wrong detail the state is still as expected. After any other discrepancy,
    only a wrong-side answer to the same stimulus is certain.
    """
    diverged: Discrepancy | None = None
    for each in discrepancies:
        dangerous = each.facts is not None and each.facts.wrong_side
        same_stimulus = (
            diverged and diverged.facts and each.facts and diverged.facts.cause == each.facts.cause
        )
        doubtful = _inconclusive(trace, result, each) is not None
        if not doubtful and (not diverged or (dangerous and same_stimulus)):
            judgement.further.append(each)
            judgement.proven -= each.requirements - judgement.failed
            judgement.failed |= each.requirements if dangerous and not diverged else set()
        if not (each.only_late or (each.only_details and not doubtful)):
            diverged = diverged or each


def _passed_barred_point(trace: ExecutionTrace) -> bool:
    sections = [each for each in trace.script.elements if isinstance(each, AxleCounter) and each.sweeps]
    barred = {point.id for section in sections for point in section.points if not point.sweep_permitted}
    return any(
        action.arguments.get("point") in barred for action in trace.script.actions[: len(trace.stamps)]
    )


def _best_reading(trace: ExecutionTrace) -> ScriptMatch:
    """Where a ruling accepts two courses of events, take the one that the device follows further."""
    expectations = trace.observable()
    rulings = {e.reading[0] for e in expectations if e.reading}
    if not rulings:
        return match(trace, expectations)
    results = []
    for which in ("one", "another"):
        chosen = [e for e in expectations if not e.reading or e.reading[1] == which]
        results.append(match(trace, chosen))
        for ruling in sorted(rulings):
            seen = "; ".join(e.words(named=False) for e in chosen if e.reading == (ruling, which))
            results[-1].readings.append(Reading(ruling, seen or "no telegram"))
    return max(results, key=lambda r: (not r.discrepancies, min((f.at for f in r.discrepancies), default=0)))


def _inconclusive(trace: ExecutionTrace, result: ScriptMatch, discrepancy: Discrepancy) -> str | None:
    """Returns the reason why a discrepancy does not prove the device wrong, if there is one."""
    if race := _race(trace, result, discrepancy):
        return f"{discrepancy.sentence}; {race}"
    if stimulus := next((i for i in trace.maybe_in_boot if trace.stamps[i].early <= discrepancy.at), None):
        return (
            f"{discrepancy.sentence}; the bench did not show the TDS booting before and 500 ms after "
            f"'{trace.script.actions[stimulus].text}', so the TDS may have taken or lost that (OP-28)"
        )
    if link_may_explain(trace, discrepancy):
        return f"{discrepancy.sentence}; the link had to retransmit, which may have been the delay"
    if discrepancy.setup:
        return f"the precondition was not reached: {discrepancy.sentence}"
    return discrepancy.sentence if discrepancy.verdict is not Verdict.FAIL else None


def _race(trace: ExecutionTrace, result: ScriptMatch, discrepancy: Discrepancy) -> str | None:
    """Describes a race that would explain the discrepancy, if there was one.

    A correct device may notice a stimulus on the other side of an expiry, or of another stimulus.
    """
    actions, stamps = trace.script.actions, trace.stamps
    previous: int | None = None
    for index, stamp in enumerate(stamps):
        action = actions[index]
        answered = result.answered_at.get(index, inf)
        for timer in action.within:
            ends = expiry(timer, stamps).early
            # A race shows as an unexpected telegram. Only a wheel after Tmin shows as a missing one.
            silent = timer.kind is SWEEP_MIN and action.element is not None
            shown = discrepancy.entry is not None or result.late_command or silent
            explains = discrepancy.at >= ends and shown
            unconfirmed = stamp.late + action.reaction_ms > ends and answered >= ends
            if explains and (unconfirmed or stamp.late >= ends):
                return (
                    f"'{action.text}' may have been noticed only after the {timer.kind.name} of "
                    f"{timer.ms} ms ({relation(trace.script, index, timer)}; "
                    f"a longer {timer.kind.key} would settle it)"
                )
        if action.op == EXPIRY:
            continue
        if previous is not None and action.within and discrepancy.at >= stamp.early and not discrepancy.owed:
            earlier = actions[previous]
            confirmed = trace.confirmed.get(previous, len(trace.entries)) < trace.positions[index]
            noticed = stamps[previous].late + earlier.reaction_ms <= stamp.early
            if not (confirmed or noticed or earlier.op == action.op or earlier.procedure):
                timer = min(action.within, key=lambda timer: expiry(timer, stamps))
                return (
                    f"'{action.text}' may have overtaken '{earlier.text}', since the {timer.kind.name} of "
                    f"{timer.ms} ms left no time to wait ({relation(trace.script, index, timer)}; "
                    f"a longer {timer.kind.key} would settle it)"
                )
        previous = index
    return None


def _outlasted(trace: ExecutionTrace) -> bool:
    """Whether a procedure began within its timers and the device, on the virtual clock, made it end after
    them.
    """
    action, stamp = trace.script.actions[len(trace.stamps) - 1], trace.stamps[-1]
    return (
        trace.capabilities.clock == "virtual"
        and stamp.early < first_expiry(action.within, trace.stamps)
        and bool(action.procedure)
    )


def _missed(trace: ExecutionTrace) -> str | None:
    if not trace.stamps:
        return None
    index = len(trace.stamps) - 1
    action = trace.script.actions[index]
    if timer := missed_timer(action, trace.stamps[index], trace.stamps):
        return (
            f"the suite could not place '{action.text}' within the {timer.kind.name} of {timer.ms} ms "
            f"({relation(trace.script, index, timer)}; a longer {timer.kind.key} would help)"
        )
    return None
