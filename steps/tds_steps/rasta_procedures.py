"""Staging a fault on a RaSTA link, and telling the device's part in what follows from the suite's."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from tds_core.ports import Reply
from tds_core.profile.rasta import Rasta
from tds_core.record import Verdict
from tds_steps.execution import lifecycle
from tds_steps.execution.session import SciLost
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import Action, Wait

TIMEOUT_MARGIN_MS = 300  # for the device's cycle time
_POLL_MS = 20
_REASON_TIMEOUT = 4


def under_fault(stage: Stage, action: Action, fault: Mapping[str, Any], words: str) -> Wait[list[Finding]]:
    session, settings = stage.session, _settings(stage)
    cuts = fault["fault"] == "cut"
    if cuts and not set(_link(stage).body["live_channels"]) - {fault["channel"]}:
        return [_doubt(stage, "nothing comes on any other channel, which may be the cabling")]
    _begin(stage, words, fault)
    try:
        if cuts:  # for long enough that a device which needs this channel times out
            yield from stage.until(
                stage.now() + settings.tmax_ms + settings.th_ms, lambda: not session.link_up
            )
        stage.instant = stage.perform(action)
        if not cuts:
            yield from _poll(stage, "struck", stage.profile.sci.grace_ms)
            if session.link_up and not _link(stage).body["struck"]:
                return [_doubt(stage, "no telegram came that the fault could have met")]
            yield from _poll(stage, "mended", 2 * settings.tmax_ms)
    except SciLost:
        pass
    if session.link_up:
        return []
    pause = _link(stage).body["longest_pause_ms"]
    if pause > (settings.tmax_ms - 2 * settings.th_ms) / 2:
        return [_doubt(stage, f"the connection ended, but the suite had been held up for {pause:.0f} ms")]
    return [Finding(f"the connection to stay up while {words}", "it ended", stage.now())]


def fall_silent(stage: Stage) -> Wait[list[Finding]]:
    settings = _settings(stage)
    margin = TIMEOUT_MARGIN_MS + 2 * stage.session.sci_ms
    # A device counts from its timestamp that we last echoed, and some take off the round trip as well.
    soonest, latest = settings.tmax_ms - 2 * settings.th_ms - margin, settings.tmax_ms + margin
    stage.session.established = False
    began = _begin(stage, "the interlocking falls silent", {"fault": "silence"}).at
    yield from _poll(stage, "released_at", latest + 2 * settings.th_ms)
    seen = _link(stage).body
    _link(stage, fault=None)
    yield from lifecycle.drop_connection(stage)
    released, last = seen["released_at"], seen["released_at"] or seen["alive_at"] or began
    least = last.early - began.late
    most = last.late - began.early + (0 if released else settings.th_ms)
    stage.note(f"the TDS's {'DiscReq' if released else 'last PDU'} came after {max(least, 0):.0f} ms")
    expected = f"the TDS to give up after {max(soonest, 0):.0f} to {latest:.0f} ms of silence"
    if least > latest:
        return [Finding(expected, f"it still held the connection after {least:.0f} ms", stage.now())]
    if most < soonest:
        return [Finding(expected, f"it gave up within {most:.0f} ms", stage.now())]
    if seen["longest_pause_ms"] > settings.th_ms + margin:
        return [_doubt(stage, f"the suite was held up for {seen['longest_pause_ms']:.0f} ms")]
    if seen["reason"] != _REASON_TIMEOUT:
        how = f"with reason {seen['reason']}" if released else "without DiscReq"
        stage.remarks.append(f"the TDS gave up the silent connection {how}; reason 4 is usual")
    return []


def _settings(stage: Stage) -> Rasta:
    assert stage.profile.sci.rasta
    return stage.profile.sci.rasta


def _link(stage: Stage, **arguments: Any) -> Reply:
    return stage.session.device.request("rasta", arguments)


def _begin(stage: Stage, words: str, fault: Mapping[str, Any]) -> Reply:
    stage.note(f"on the link: {words}")
    stage.undo.append(partial(_link, stage, fault=None))
    return _link(stage, **fault)


def _poll(stage: Stage, fact: str, ms: float) -> Wait[None]:
    deadline = stage.now() + ms
    while stage.session.link_up and not _link(stage).body[fact] and stage.session.heard_until < deadline:
        yield from stage.until(stage.now() + _POLL_MS)


def _doubt(stage: Stage, why: str) -> Finding:
    return Finding("", why, stage.now(), verdict=Verdict.INCONCLUSIVE)
