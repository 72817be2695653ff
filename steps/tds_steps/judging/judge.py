"""The verdict on one play."""

from dataclasses import dataclass, field
from math import inf

from tds_core.record import Reading, Timing, Verdict
from tds_steps import bearing
from tds_steps.judging.copies import missing_copies, surplus_copies
from tds_steps.judging.findings import Finding, Logged
from tds_steps.judging.matching import Match, match
from tds_steps.judging.play import Play
from tds_steps.schedule import expiry, first_expiry, missed_timer, relation
from tds_steps.script import EXPIRY
from tds_steps.story import SWEEP_MIN


@dataclass(slots=True)
class Judgement:
    verdict: Verdict
    reason: str = ""
    finding: Finding | None = None
    failed: set[str] = field(default_factory=set)
    proven: set[str] = field(default_factory=set)
    unproven: set[str] = field(default_factory=set)
    readings: list[Reading] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)
    worth_retrying: bool = False  # the suite's own timing was in the way


def first_fault(entries: list[Logged]) -> Finding | None:
    """What fails a case wherever it is seen."""
    for logged in entries:
        if fault := logged.entry.fault:
            fault.entry, fault.step = logged.entry, logged.step
            return fault
    return None


def judge(play: Play) -> Judgement:
    result = _best_reading(play)
    findings = play.findings + result.findings
    for finding in play.findings:
        finding.bears |= play.script.subject
    if play.complete and not findings and "maintainer" in play.offer.events:
        findings = missing_copies(play, result.owing_copies) + surplus_copies(play)
    findings.sort(key=lambda finding: finding.at)
    judgement = Judgement(
        Verdict.PASS, proven=result.proven, readings=result.readings, timings=result.timings
    )
    doubts: list[tuple[Finding | None, str]] = []
    for finding in findings:
        if doubt := _doubt(play, result, finding):
            doubts.append((finding, doubt))
            judgement.worth_retrying |= not finding.setup or _race(play, result, finding) is not None
        else:
            judgement.finding = judgement.finding or finding
            judgement.failed |= finding.bears or bearing.SCI
        if not finding.only_late:
            break  # whatever follows may be its consequence
    if judgement.finding:
        judgement.verdict, judgement.reason = Verdict.FAIL, judgement.finding.sentence
        return judgement
    if missed := _missed(play):
        if _outlasted(play):
            return Judgement(
                Verdict.NOT_APPLICABLE, "the device takes longer to connect than this state lasts"
            )
        doubts.append((None, missed))
        judgement.worth_retrying = True
    if (
        any(e.to == "maintainer" and e.required and not e.setup for e in play.script.expectations)
        and "maintainer" not in play.offer.events
    ):
        doubts.append(
            (None, "the bench offers no 'maintainer' events, so the answer to the maintainer is unseen")
        )
    if doubts or not play.complete:
        judgement.verdict = Verdict.INCONCLUSIVE
        judgement.finding, judgement.reason = (
            doubts[0] if doubts else (None, "the script was not played to its end")
        )
    return judgement


def _best_reading(play: Play) -> Match:
    """Where a ruling accepts two courses of events, take the one that the device follows further."""
    expectations = play.observable()
    rulings = {e.reading[0] for e in expectations if e.reading}
    if not rulings:
        return match(play, expectations)
    results = []
    for which in ("one", "another"):
        chosen = [e for e in expectations if not e.reading or e.reading[1] == which]
        results.append(match(play, chosen))
        for ruling in sorted(rulings):
            seen = "; ".join(e.words(named=False) for e in chosen if e.reading == (ruling, which))
            results[-1].readings.append(Reading(ruling, seen or "no telegram"))
    return max(results, key=lambda r: (not r.findings, min((f.at for f in r.findings), default=0)))


def _doubt(play: Play, result: Match, finding: Finding) -> str | None:
    """Why a finding does not prove the device wrong."""
    if race := _race(play, result, finding):
        return f"{finding.sentence}; {race}"
    if finding.step is not None and (finding.only_late or not finding.entry) and _link_was_slow(play):
        return f"{finding.sentence}; the link had to retransmit, which may have been the delay"
    if finding.setup:
        return f"the precondition was not reached: {finding.sentence}"
    return finding.sentence if finding.verdict is not Verdict.FAIL else None


def _link_was_slow(play: Play) -> bool:
    notes = (logged.entry.text for logged in play.entries[play.start :] if logged.entry.kind == "note")
    return any(text.startswith("RaSTA:") and "retransmission" in text for text in notes)


def _race(play: Play, result: Match, finding: Finding) -> str | None:
    """A correct device may have seen a stimulus on the wrong side of a timer or of another stimulus."""
    actions, stamps = play.script.actions, play.stamps
    previous: int | None = None
    for index, stamp in enumerate(stamps):
        action = actions[index]
        answered = result.answered_at.get(index, inf)
        for timer in action.within:
            ends = expiry(timer, stamps).early
            # A lost race shows as a telegram, except that a wheel after Tmin is met with silence.
            silent = timer.kind is SWEEP_MIN and action.element is not None
            shown = finding.entry is not None or result.late_command or silent
            explains = finding.at >= ends and shown
            unconfirmed = stamp.late + action.reaction_ms > ends and answered >= ends
            if explains and (unconfirmed or stamp.late >= ends):
                return (
                    f"'{action.text}' may have been noticed only after the {timer.kind.name} of "
                    f"{timer.ms} ms ({relation(play.script, index, timer)}; "
                    f"a longer {timer.kind.key} would settle it)"
                )
        if action.op == EXPIRY:
            continue
        if previous is not None and action.within and finding.at >= stamp.early and not finding.owed:
            earlier = actions[previous]
            confirmed = play.confirmed.get(previous, len(play.entries)) < play.positions[index]
            noticed = stamps[previous].late + earlier.reaction_ms <= stamp.early
            if not (confirmed or noticed or earlier.op == action.op or earlier.procedure):
                timer = min(action.within, key=lambda timer: expiry(timer, stamps))
                return (
                    f"'{action.text}' may have overtaken '{earlier.text}', since the {timer.kind.name} of "
                    f"{timer.ms} ms left no time to wait ({relation(play.script, index, timer)}; "
                    f"a longer {timer.kind.key} would settle it)"
                )
        previous = index
    return None


def _outlasted(play: Play) -> bool:
    """A procedure began in time and ended too late. Only the device spends virtual time, and it may."""
    action, stamp = play.script.actions[len(play.stamps) - 1], play.stamps[-1]
    return (
        play.offer.clock == "virtual"
        and stamp.early < first_expiry(action.within, play.stamps)
        and bool(action.procedure)
    )


def _missed(play: Play) -> str | None:
    if not play.stamps:
        return None
    index = len(play.stamps) - 1
    action = play.script.actions[index]
    if timer := missed_timer(action, play.stamps[index], play.stamps):
        return (
            f"the suite could not place '{action.text}' within the {timer.kind.name} of {timer.ms} ms "
            f"({relation(play.script, index, timer)}; a longer {timer.kind.key} would help)"
        )
    return None
