"""Injects a fault on a RaSTA link, and tells the device's part in what follows from the suite's."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from tds_core.ports import Reply
from tds_core.profile.rasta import Rasta
from tds_core.record import Verdict
from tds_execution import lifecycle
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Action
from tds_execution.session import SciLost
from tds_execution.waiting import Wait

TIMEOUT_MARGIN_MS = 300  # for the device's cycle time
_POLL_MS = 20
_REASON_TIMEOUT = 4


def under_fault(
    context: CaseContext, action: Action, fault: Mapping[str, Any], words: str
) -> Wait[list[Discrepancy]]:
    session, settings = context.session, _settings(context)
    cuts = fault["fault"] == "cut"
    if cuts and not set(_link(context).body["live_channels"]) - {fault["channel"]}:
        return [_inconclusive(context, "nothing comes on any other channel, which may be the cabling")]
    _begin(context, words, fault)
    try:
        if cuts:  # for long enough that a device which needs this channel times out
            yield from context.until(
                context.now() + settings.tmax_ms + settings.th_ms, lambda: not session.link_up
            )
        context.instant = action.perform(context)
        if not cuts:
            yield from _poll(context, "struck", context.profile.sci.grace_ms)
            if session.link_up and not _link(context).body["struck"]:
                return [_inconclusive(context, "no telegram came that the fault could have met")]
            yield from _poll(context, "mended", 2 * settings.tmax_ms)
    except SciLost:
        pass
    if session.link_up:
        return []
    pause = _link(context).body["longest_pause_ms"]
    if pause > (settings.tmax_ms - 2 * settings.th_ms) / 2:
        return [
            _inconclusive(context, f"the connection ended, but the suite had been held up for {pause:.0f} ms")
        ]
    return [Discrepancy(f"the connection to stay up while {words}", "it ended", context.now())]


def fall_silent(context: CaseContext) -> Wait[list[Discrepancy]]:
    settings = _settings(context)
    margin = TIMEOUT_MARGIN_MS + 2 * context.session.sci_ms
    # A device counts from its timestamp that we last echoed, and some take off the round trip as well.
    soonest, latest = settings.tmax_ms - 2 * settings.th_ms - margin, settings.tmax_ms + margin
    context.session.established = False
    began = _begin(context, "the interlocking falls silent", {"fault": "silence"}).at
    yield from _poll(context, "released_at", latest + 2 * settings.th_ms)
    seen = _link(context).body
    _link(context, fault=None)
    yield from lifecycle.drop_connection(context)
    released, last = seen["released_at"], seen["released_at"] or seen["alive_at"] or began
    least = last.early - began.late
    most = last.late - began.early + (0 if released else settings.th_ms)
    context.note(f"the TDS's {'DiscReq' if released else 'last PDU'} came after {max(least, 0):.0f} ms")
    expected = f"the TDS to give up after {max(soonest, 0):.0f} to {latest:.0f} ms of silence"
    if least > latest:
        return [Discrepancy(expected, f"it still held the connection after {least:.0f} ms", context.now())]
    if most < soonest:
        return [Discrepancy(expected, f"it gave up within {most:.0f} ms", context.now())]
    if seen["longest_pause_ms"] > settings.th_ms + margin:
        return [_inconclusive(context, f"the suite was held up for {seen['longest_pause_ms']:.0f} ms")]
    if seen["reason"] != _REASON_TIMEOUT:
        how = f"with reason {seen['reason']}" if released else "without DiscReq"
        context.remarks.append(f"the TDS gave up the silent connection {how}; reason 4 is usual")
    return []


def _settings(context: CaseContext) -> Rasta:
    assert context.profile.sci.rasta
    return context.profile.sci.rasta


def _link(context: CaseContext, **arguments: Any) -> Reply:
    if context.session.feed:  # what a staged fault does to the telegrams is not the device's doing
        context.session.feed.disturb(context.now())
    return context.session.device.request("rasta", arguments)


def _begin(context: CaseContext, words: str, fault: Mapping[str, Any]) -> Reply:
    context.note(f"on the link: {words}")
    context.undo.append(partial(_link, context, fault=None))
    return _link(context, **fault)


def _poll(context: CaseContext, fact: str, ms: float) -> Wait[None]:
    deadline = context.now() + ms
    while (
        context.session.link_up and not _link(context).body[fact] and context.session.heard_until < deadline
    ):
        yield from context.until(context.now() + _POLL_MS)


def _inconclusive(context: CaseContext, why: str) -> Discrepancy:
    return Discrepancy("", why, context.now(), verdict=Verdict.INCONCLUSIVE)
