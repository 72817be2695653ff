"""One attempt at a case: prepare, play, prove the device alive, clean up, judge."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf

from tds_core.errors import LinkError
from tds_core.record import Verdict
from tds_steps import bearing
from tds_steps.execution import handshake, homing, lifecycle, preparation
from tds_steps.execution.history import History
from tds_steps.execution.player import Player
from tds_steps.execution.reception import unprovoked_restart
from tds_steps.execution.session import SciLost, Unsupported
from tds_steps.execution.stage import NeedsDevice, Stage
from tds_steps.judging.findings import Finding
from tds_steps.judging.judge import Judgement, first_fault, judge
from tds_steps.schedule import NOTICE_MS
from tds_steps.script import Concluded, Script, Wait

Watcher = Callable[[Stage, Script], Wait[None]]
"""Looks at the device when a script has been played to its end and has settled."""


class Attempt:
    def __init__(self, stage: Stage, script: Script, watchers: Sequence[Watcher], history: History) -> None:
        self.stage, self.script, self.player = stage, script, Player(stage, script)
        self.broken: LinkError | None = None
        self.needs_device = False  # it could not be finished while other cases ran
        self._watchers, self._history = watchers, history
        self._session = stage.session
        self._played = False

    def run(self, untidy: set[str]) -> Wait[Judgement]:
        """`untidy` holds the elements that earlier cases left with something still to come."""
        stop: Judgement | None = None
        try:
            stop = yield from self._prepare_and_play(untidy)
        except Unsupported as error:
            optional = error.op in self.script.optional_ops
            stop = Judgement(Verdict.NOT_APPLICABLE if optional else Verdict.INCONCLUSIVE, str(error))
        except Concluded as end:
            stop = Judgement(end.verdict, str(end))
        except LinkError as error:
            self.broken = error
        for undo in self.stage.undo:
            with suppress(LinkError):
                undo()
        judgement = judge(self.player.play) if self._played else None
        if judgement:
            judgement = self._history.weigh(judgement, link_may_explain=self._may_be_lost(judgement.finding))
        if not self.broken:
            try:
                if judgement and not (yield from self._link_carries(judgement)):
                    judgement = None
                    raise LinkError("the SCI link has gone silent")
                stop = (yield from self._clean_up(judgement)) or stop
            except LinkError as error:
                self.broken = error
            except NeedsDevice:
                self.needs_device = True
                if judgement and judgement.verdict is Verdict.PASS:
                    stop = Judgement(Verdict.INCONCLUSIVE, "its clean-up needs the device to itself")
        if isinstance(self.broken, SciLost) and self.stage.alone:
            with suppress(LinkError):  # a section that comes back afresh shows that it was not the cable
                self.stage.phase = "clean-up"
                yield from handshake.establish(self.stage, afresh=True)
        if self.broken:
            stop = Judgement(Verdict.ERROR, str(self.broken))
        verdict = self._conclude(judgement, stop)
        self._leave(verdict, untidy)
        return verdict

    def _may_be_lost(self, finding: Finding | None) -> bool:
        """A serial line drops what is sent during a cut, and then works as if nothing had happened."""
        sci, bench = self.stage.profile.sci.link, self.stage.profile.bench.link
        if not finding or (finding.entry and not finding.after_gap) or self._session.offer.clock != "real":
            return False
        by_bench = sci == "bench" or finding.bears >= bearing.MAINTAINER_INTERFACE
        serial = handshake.on_serial_line(self.stage) or (by_bench and bench.startswith("serial:"))
        return serial or (self._link_is_in_doubt(finding) and not self.stage.alone)

    def _link_is_in_doubt(self, finding: Finding | None) -> bool:
        bare = self.stage.profile.sci.link not in ("bench", "rasta")
        return bare and finding is not None and finding.entry is None and self._session.established

    def _link_carries(self, judgement: Judgement) -> Wait[bool]:
        """A bare cable can fall silent without a sign, so ask before the device takes the blame."""
        stage = self.stage
        if not self._link_is_in_doubt(judgement.finding):
            return True
        if not self.stage.alone:
            raise NeedsDevice
        stage.phase, stage.step = "clean-up", None
        with suppress(Unsupported):
            if "state" not in self._session.offer.by_hand and lifecycle.essential_state(stage) == "BOOTING":
                stage.entries[-1].entry.fault = unprovoked_restart(
                    "the bench reports BOOTING", stage.entries[-1].entry.at
                )
                self._session.established, self._session.restarting = False, True
                return True
        handshake.close_pdi(stage)
        if not (yield from handshake.check_version(stage, max(stage.profile.sci.grace_ms, NOTICE_MS))):
            return False
        yield from handshake.establish(stage, afresh=True)  # its report shows a restart that went unseen
        return True

    def _conclude(self, judgement: Judgement | None, stop: Judgement | None) -> Judgement:
        result = judgement or stop
        assert result
        fault = first_fault(self.stage.entries)
        if fault and not (result.verdict is Verdict.FAIL and result.finding and result.finding.at < fault.at):
            result.verdict, result.reason, result.finding = Verdict.FAIL, fault.sentence, fault
            result.failed |= self.script.subject if fault.step is not None and self._in_test(fault) else set()
        elif stop and result.verdict is not Verdict.FAIL:
            return stop
        result.failed |= fault.bears if fault else set()
        return result

    def _in_test(self, fault: Finding) -> bool:
        return any(logged.entry is fault.entry and logged.phase == "test" for logged in self.stage.entries)

    def _prepare_and_play(self, untidy: set[str]) -> Wait[Judgement | None]:
        stage = self.stage
        obstacle = yield from preparation.prepare(stage, self.script, untidy)
        if stage.faulty:
            # Left as it is, the device would show the same fault to every later case.
            self._session.needs_restart = not stage.restarted and bool(
                {"reset", "power"} & self._session.offer.ops
            )
        if (obstacle and not self.script.from_any_state) or stage.faulty:
            return Judgement(Verdict.INCONCLUSIVE, obstacle or "")
        self._played = True
        yield from self.player.run()
        for watcher in self._watchers if self.player.play.complete else ():
            yield from watcher(stage, self.script)
        return None

    def _clean_up(self, judgement: Judgement | None) -> Wait[Judgement | None]:
        stage, session = self.stage, self._session
        stage.phase, stage.step = "clean-up", None
        position = len(stage.entries)
        if judgement and not self.player.play.complete and session.established:
            yield from stage.within(stage.profile.sci.grace_ms)  # for the answers that are still out
        with suppress(Unsupported):
            if session.restarting:
                yield from self._switch_on_again()
            for name in stage.elements.intersection(session.watch.failures):
                yield from self._revoke(name)
            silent = judgement and judgement.verdict is Verdict.PASS and self._ends_in_silence()
            if silent and not (yield from self._prove_alive(position)):
                reason = "the device answered nothing afterwards, so its silence proves nothing"
                return Judgement(Verdict.INCONCLUSIVE, reason)
        return None

    def _revoke(self, name: str) -> Wait[None]:
        stage, known = self.stage, self._session.watch[name]
        before = known.status
        homing.revoke(stage, name)
        if self._session.established:
            yield from stage.within(stage.profile.sci.grace_ms, lambda: known.status != before)
            yield from stage.within(NOTICE_MS)  # for the settled status, if that was another (OP-07)

    def _switch_on_again(self) -> Wait[None]:
        """Undo what the script did to the whole device, so that even a bench without `state` goes on."""
        taken = self.script.actions[: len(self.player.play.stamps)]
        upsets = [action for action in taken if {"reset", "power", "fallback"}.intersection(action.needs)]
        if upsets and upsets[-1].needs == ("fallback",):
            yield from preparation.reboot(self.stage)
        elif upsets and upsets[-1].needs == ("power",) and not upsets[-1].arguments.get("on"):
            self.stage.request("power", "the supply voltage returns", on=True)

    def _ends_in_silence(self) -> bool:
        last = len(self.script.actions) - 1
        if self.script.actions[last].procedure and self._session.established:
            return False
        return not any(e.action == last and e.required and e.to == "EIL" for e in self.script.expectations)

    def _prove_alive(self, position: int) -> Wait[bool]:
        stage = self.stage
        if not self._session.established or not self.script.elements:
            yield from preparation.connect(stage)
            return True

        def heard() -> bool:
            return any(entry.telegram and entry.target == "EIL" for entry in stage.since(position))

        element = self.script.elements[0]
        if not heard() and not homing.is_home(self._session.watch[element.id]):
            yield from homing.bring_home(stage, element)
        return heard() or (yield from homing.stir(stage, element))

    def _leave(self, judgement: Judgement, untidy: set[str]) -> None:
        for element in self.script.elements:
            known = self._session.watch[element.id]
            known.doubtful = self._played and (judgement.verdict is not Verdict.PASS)
            if known.doubtful or self.script.open_timers or known.sweeping or not self._played:
                known.noisy_until = inf
                untidy.add(element.id)
            else:
                untidy.discard(element.id)
                tidy = self.player.play.end == len(self.stage.entries)
                now = self._session.heard_until
                known.noisy_until = (
                    now if tidy else max(now, known.timers_end) + self.stage.profile.sci.grace_ms
                )
