"""One attempt at a case: prepare the device, run the script, check that it still answers, clean up, judge."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf

from tds_core.errors import LinkError
from tds_core.record import Verdict
from tds_core.time_limits import NOTICE_MS
from tds_execution import handshake, lifecycle, monitor_verdict, preamble, preparation, traceability
from tds_execution.context import CaseContext, NeedsDevice
from tds_execution.history import AttemptHistory
from tds_execution.invariants import unprovoked_restart
from tds_execution.judging.intermediate import is_forbidden_intermediate
from tds_execution.judging.judge import Judgement, first_fault, judge
from tds_execution.judging.log import Discrepancy
from tds_execution.player import ScriptPlayer
from tds_execution.script import Concluded, Script
from tds_execution.session import SciLost, Unsupported
from tds_execution.waiting import Wait

CaseObserver = Callable[[CaseContext, Script], Wait[None]]
"""Looks at the device when a script has run to its end and has settled."""


class AttemptRunner:
    def __init__(
        self, context: CaseContext, script: Script, observers: Sequence[CaseObserver], history: AttemptHistory
    ) -> None:
        self.context, self.script, self.player = context, script, ScriptPlayer(context, script)
        self.broken: LinkError | None = None
        self.needs_device = False  # it could not be finished while other cases ran
        self._observers, self._history = observers, history
        self._session = context.session
        self._played = False

    def run(self, unsettled: set[str]) -> Wait[Judgement]:
        """Runs the attempt. `unsettled` names the elements that may still send telegrams of earlier cases."""
        stop: Judgement | None = None
        try:
            stop = yield from self._prepare_and_play(unsettled)
        except Unsupported as error:
            optional = error.op in self.script.optional_ops
            stop = Judgement(Verdict.NOT_APPLICABLE if optional else Verdict.INCONCLUSIVE, str(error))
        except Concluded as end:
            stop = Judgement(end.verdict, str(end))
        except LinkError as error:
            self.broken = error
        for undo in self.context.undo:
            with suppress(LinkError):
                undo()
        judgement = self._judge() if self._played else None
        if judgement:
            judgement = self._history.reconsider(
                judgement, link_may_explain=self._may_be_lost(judgement.discrepancy)
            )
        if not self.broken:
            try:
                if judgement and not (yield from self._link_still_works(judgement)):
                    judgement = None
                    raise LinkError("the SCI link has gone silent")
                stop = (yield from self._clean_up(judgement)) or stop
            except LinkError as error:
                self.broken = error
            except NeedsDevice:
                self.needs_device = True
                if judgement and judgement.verdict is Verdict.PASS:
                    stop = Judgement(Verdict.INCONCLUSIVE, "its clean-up needs the device to itself")
        if isinstance(self.broken, SciLost) and self.context.alone:
            with suppress(LinkError):  # a section in its initial state shows a restart, not a cable fault
                self.context.phase = "clean-up"
                yield from handshake.establish(self.context, afresh=True)
        if self.broken:
            stop = Judgement(Verdict.ERROR, str(self.broken))
        verdict = self._conclude(judgement, stop)
        late = self.context.violations[:1]  # found in the preamble of a case that was not run, or in clean-up
        if late and not (self.broken or self._may_be_lost(*late) or self._link_is_in_doubt(*late)):
            verdict = monitor_verdict.with_violations(verdict, self.context)
        if self._session.feed:
            self._session.feed.recovering = verdict.verdict is Verdict.FAIL
        self._leave(verdict, unsettled)
        return verdict

    def _judge(self) -> Judgement:
        if self.script.monitored:
            self.player.leave_the_rest_to_the_monitor()
        judgement = monitor_verdict.with_violations(judge(self.player.trace), self.context)
        found, stamps = judgement.discrepancy, self.player.trace.stamps
        if found and found.rulings == () and stamps and found.at >= stamps[0].early:
            found.rulings = None  # the monitor saw it in the steps, so the scenario's rulings apply
        return monitor_verdict.without_unjudged(judgement, self.script)

    def _may_be_lost(self, discrepancy: Discrepancy | None) -> bool:
        """Whether a message that the link lost would explain the discrepancy.

        A serial line drops what is sent while it is interrupted, and gives no sign of that afterwards.
        """
        sci, bench = self.context.profile.sci.link, self.context.profile.bench.link
        if (
            not discrepancy
            or (discrepancy.entry and not discrepancy.after_gap)
            or self._session.capabilities.clock != "real"
        ):
            return False
        by_bench = sci == "bench" or discrepancy.requirements >= traceability.MAINTAINER_INTERFACE
        serial = handshake.on_serial_line(self.context) or (by_bench and bench.startswith("serial:"))
        return serial or (self._link_is_in_doubt(discrepancy) and not self.context.alone)

    def _link_is_in_doubt(self, discrepancy: Discrepancy | None) -> bool:
        bare = self.context.profile.sci.link not in ("bench", "rasta")
        return bare and discrepancy is not None and discrepancy.entry is None and self._session.established

    def _link_still_works(self, judgement: Judgement) -> Wait[bool]:
        """Checks with a version check that a plain TCP or serial link still works, if a telegram
        is missing.
        """
        context = self.context
        if not self._link_is_in_doubt(judgement.discrepancy):
            return True
        if not self.context.alone:
            raise NeedsDevice
        context.phase, context.step = "clean-up", None
        with suppress(Unsupported):
            if (
                "state" not in self._session.capabilities.by_hand
                and lifecycle.essential_state(context) == "BOOTING"
            ):
                context.entries[-1].entry.fault = unprovoked_restart(
                    "the bench reports BOOTING", context.entries[-1].entry.at
                )
                self._session.established, self._session.restarting = False, True
                return True
        handshake.close_pdi(context)
        if not (yield from handshake.check_version(context, max(context.profile.sci.grace_ms, NOTICE_MS))):
            return False
        yield from handshake.establish(context, afresh=True)  # its report shows a restart that went unseen
        return True

    def _conclude(self, judgement: Judgement | None, stop: Judgement | None) -> Judgement:
        result = judgement or stop
        assert result
        fault = first_fault(self.context.entries)
        failed_before = result.discrepancy if result.verdict is Verdict.FAIL else None
        faults = [logged.entry.fault for logged in self.context.entries if logged.entry.fault]
        if fault and not (
            result.verdict is Verdict.FAIL and result.discrepancy and result.discrepancy.at < fault.at
        ):
            result.verdict, result.reason, result.discrepancy = Verdict.FAIL, fault.sentence, fault
            result.failed |= self.script.subject if fault.step is not None and self._in_test(fault) else set()
        elif stop and result.verdict is not Verdict.FAIL:
            return stop
        result.failed |= fault.requirements if fault else set()
        result.further += [each for each in (failed_before, *faults) if each]
        if result.discrepancy and is_forbidden_intermediate(self.player.trace, result.discrepancy):
            result.decided_by = "OP-07"
            result.reason += "; the right status followed, but OP-07 forbids this one on the way to it"
        return result

    def _in_test(self, fault: Discrepancy) -> bool:
        return any(logged.entry is fault.entry and logged.phase == "test" for logged in self.context.entries)

    def _prepare_and_play(self, unsettled: set[str]) -> Wait[Judgement | None]:
        context = self.context
        obstacle = yield from preparation.prepare(context, self.script, unsettled)
        if context.faulty:
            # Left as it is, the device would show the same fault to every later case.
            self._session.needs_restart = not context.restarted and bool(
                {"reset", "power"} & self._session.capabilities.ops
            )
        if (obstacle and not self.script.from_any_state) or context.faulty:
            return Judgement(Verdict.INCONCLUSIVE, obstacle or "", element_stuck=True)
        yield from monitor_verdict.begin(context, self.script)
        self._played = True
        yield from self.player.run()
        yield from monitor_verdict.listen_to_end(context, self.script)
        generated = self.script.monitored and self.script.monitored.generated
        for observer in self._observers if self.player.trace.complete and not generated else ():
            yield from observer(context, self.script)
        return None

    def _clean_up(self, judgement: Judgement | None) -> Wait[Judgement | None]:
        context, session = self.context, self._session
        context.phase, context.step = "clean-up", None
        position = len(context.entries)
        if judgement and not self.player.trace.complete and session.established:
            yield from context.within(context.profile.sci.grace_ms)  # for outstanding answers
        with suppress(Unsupported):
            if session.restarting:
                yield from self._switch_on_again()
            for name in [name for name in session.tracker.failures if name in context.elements]:
                yield from self._revoke(name)
            silent = judgement and judgement.verdict is Verdict.PASS and self._ends_in_silence()
            if silent and not (yield from self._prove_alive(position)):
                reason = "the device answered nothing afterwards, so its silence proves nothing"
                return Judgement(Verdict.INCONCLUSIVE, reason, element_stuck=True)
        return None

    def _revoke(self, name: str) -> Wait[None]:
        context, known = self.context, self._session.tracker[name]
        before = known.status
        preamble.revoke(context, name)
        if self._session.established:
            yield from context.within(context.profile.sci.grace_ms, lambda: known.status != before)
            yield from context.within(NOTICE_MS)  # for the settled status, if that was another (OP-07)

    def _switch_on_again(self) -> Wait[None]:
        """Ends a fallback or a power cut that the script caused. This needs no `state` from the bench."""
        taken = self.script.actions[: len(self.player.trace.stamps)]
        interruptions = [
            action for action in taken if {"reset", "power", "fallback"}.intersection(action.needs)
        ]
        if interruptions and interruptions[-1].needs == ("fallback",):
            yield from preparation.reboot(self.context)
        elif (
            interruptions
            and interruptions[-1].needs == ("power",)
            and not interruptions[-1].arguments.get("on")
        ):
            self.context.request("power", "the supply voltage returns", on=True)

    def _ends_in_silence(self) -> bool:
        last = len(self.script.actions) - 1
        if self.script.actions[last].procedure and self._session.established:
            return False
        return not any(e.action == last and e.required and e.to == "EIL" for e in self.script.expectations)

    def _prove_alive(self, position: int) -> Wait[bool]:
        context = self.context
        if not self._session.established or not self.script.elements:
            yield from preparation.connect(context)
            return True

        def heard() -> bool:
            return any(entry.telegram and entry.target == "EIL" for entry in context.since(position))

        element = self.script.elements[0]
        if not heard() and not preamble.in_start_state(self._session.tracker[element.id]):
            yield from preamble.reach_start_state(context, element)
        return heard() or (yield from preamble.check_alive(context, element))

    def _leave(self, judgement: Judgement, unsettled: set[str]) -> None:
        for element in self.script.elements:
            known = self._session.tracker[element.id]
            known.status_in_doubt = self._played and (judgement.verdict is not Verdict.PASS)
            if (
                self.script.monitored
                or known.status_in_doubt
                or self.script.open_timers
                or known.sweeping
                or not self._played
            ):
                known.unjudged_until = inf
                unsettled.add(element.id)
            else:
                unsettled.discard(element.id)
                settled = self.player.trace.end == len(self.context.entries)
                now = self._session.heard_until
                known.unjudged_until = (
                    now if settled else max(now, known.timers_end) + self.context.profile.sci.grace_ms
                )
