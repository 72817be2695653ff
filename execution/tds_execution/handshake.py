"""The interlocking's side of establishing a PDI connection (Eu.Doc.119)."""

from typing import NamedTuple

from tds_core import telegrams as t
from tds_core.codec import describe, encode
from tds_core.errors import LinkError
from tds_core.ports import Note
from tds_core.time_limits import NOTICE_MS, PDI_TIMEOUT_MS
from tds_execution.context import CaseContext
from tds_execution.judging.establishment import TDS_TELEGRAMS, judge_establishment
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.script import Action
from tds_execution.waiting import Wait

_LONGEST_MAINTENANCE_MS = 30_000
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 100, 2000
_RESTARTS_TOLERATED = 3


class Unanswered(LinkError):
    """A device that is known to be running did not complete the procedure."""


class NotBack(LinkError):
    """No connection came about in the time that a restart may take. The device or its link may be down."""


class OtherVersion(LinkError):
    """The profile names another PDI version than the device has."""


class HandshakeStimulus(NamedTuple):
    """A stimulus in the middle of the procedure: before the report is asked for, or after its element's."""

    action: Action
    before_report: bool


def _generic(context: CaseContext, position: int) -> list[LogEntry]:
    """Returns the telegrams of the PDI procedure since `position`, and marks them so that the script's judge
    skips them.
    """
    entries = [entry for entry in context.since(position) if isinstance(entry.telegram, TDS_TELEGRAMS)]
    for entry in entries:
        entry.judged = False
    return entries


def _seen(context: CaseContext, position: int, *kinds: type[t.Telegram]) -> t.Telegram | None:
    return next((e.telegram for e in _generic(context, position) if isinstance(e.telegram, kinds)), None)


def open_link(context: CaseContext) -> bool:
    session = context.session
    if session.link_up and not on_serial_line(context):
        session.close_link(context)
    return session.open_link(context)


def on_serial_line(context: CaseContext) -> bool:
    return context.profile.sci.link.startswith("serial:")


def close_pdi(context: CaseContext) -> None:
    sci = context.profile.sci
    context.session.send(context, encode(t.ClosePdi(sci.interlocking, sci.tds, t.CloseReason.NORMAL_CLOSE)))


def _await(
    context: CaseContext, position: int, wait_limit_ms: float, *kinds: type[t.Telegram]
) -> Wait[t.Telegram | None]:
    """Waits for the first of these telegrams since `position`. None if the link goes down or the time runs
    out.
    """
    yield from context.within(
        wait_limit_ms, lambda: _seen(context, position, *kinds) or not context.session.link_up
    )
    return _seen(context, position, *kinds)


def check_version(context: CaseContext, wait_limit_ms: float) -> Wait[t.Telegram | None]:
    """Send one version check and return whatever answers it."""
    sci, position = context.profile.sci, len(context.entries)
    context.session.send(context, encode(t.VersionCheck(sci.interlocking, sci.tds, sci.pdi_version)))
    return _await(context, position, wait_limit_ms, t.VersionAnswer, t.PdiNotAvailable, t.ResetPdi)


def _get_answer(context: CaseContext, *, afresh: bool, booted: bool) -> Wait[t.VersionAnswer]:
    """Sends version checks until one is answered.

    A running device gets one try on its open link. One that may be booting gets `boot_ms`.
    """
    session, profile = context.session, context.profile
    began, allowed = context.now(), profile.product.boot_ms if session.restarting else _LONGEST_MAINTENANCE_MS
    allowed = min(allowed, _LONGEST_MAINTENANCE_MS) if booted else allowed
    serial, once = on_serial_line(context), session.link_up and not afresh
    wait_limit = max(profile.sci.grace_ms, NOTICE_MS if serial and not once else min(allowed, PDI_TIMEOUT_MS))
    pause, ever_open, faulty_before = _FIRST_PAUSE_MS, False, context.faulty
    first = len(context.entries)
    while True:
        last_try = context.now() >= began + allowed + profile.sci.grace_ms
        if once or open_link(context):
            ever_open = True
            if serial and not once:
                close_pdi(context)
            position = len(context.entries)
            answer = yield from check_version(context, wait_limit)
            if isinstance(answer, t.VersionAnswer):
                if serial and pause > _FIRST_PAUSE_MS:
                    # The line may have kept the earlier checks, and each of them may be answered.
                    yield from context.within(wait_limit)
                    _generic(context, position)
                return answer
            if once and session.link_up:
                came = f"answered by {describe(answer)}" if answer else f"not answered within {wait_limit} ms"
                raise Unanswered(f"the version check was {came}")
            if isinstance(answer, t.PdiNotAvailable):
                allowed = max(allowed, _LONGEST_MAINTENANCE_MS)
                yield from _await(context, position, wait_limit, t.PdiAvailable)
                last_try = context.now() >= began + allowed + PDI_TIMEOUT_MS + profile.sci.grace_ms
        if last_try or (context.faulty and not faulty_before):
            break
        once = False
        yield from context.until(context.now() + pause)
        pause = min(2 * pause, _LONGEST_PAUSE_MS)
    if context.faulty and not faulty_before:
        raise LinkError("what the device sent broke the protocol, so no PDI connection came about")
    awaited = "the version check was not answered" if ever_open else "the safe connection did not come up"
    running = not session.restarting and (ever_open or profile.sci.link == "bench")
    if ever_open:
        signs = [e.text for e in context.since(first) if e.note is Note.RUBBISH or e.link_end]
    else:
        signs = [entry.text for entry in context.since(0) if entry.note is Note.LINK_DOWN]
    cause = f" ({signs[-1]})" if signs else ""
    raise (Unanswered if running else NotBack)(f"{awaited} within {allowed} ms{cause}")


def _initialise(context: CaseContext, meanwhile: HandshakeStimulus | None) -> Wait[t.Telegram | None]:
    sci, position = context.profile.sci, len(context.entries)
    context.session.send(context, encode(t.InitialisationRequest(sci.interlocking, sci.tds)))
    ends = (t.InitialisationCompleted, t.PdiNotAvailable, t.ResetPdi)
    if meanwhile and not meanwhile.before_report:
        element = meanwhile.action.element
        yield from context.within(
            PDI_TIMEOUT_MS,
            lambda: (
                _seen(context, position, *ends) or any(e.element == element for e in context.since(position))
            ),
        )
        meanwhile.action.perform(context)
    return (yield from _await(context, position, PDI_TIMEOUT_MS, *ends))


def establish(
    context: CaseContext, *, afresh: bool, booted: bool = False, meanwhile: HandshakeStimulus | None = None
) -> Wait[list[Discrepancy]]:
    """Connect, and return what was wrong with a procedure that was nevertheless completed."""
    session, sci = context.session, context.profile.sci
    # A connection may have been taken just before a restart, and a serial line may answer a repeat.
    for _ in range(_RESTARTS_TOLERATED if afresh else 1):
        answer = yield from _get_answer(context, afresh=afresh, booted=booted)
        if answer.result is not t.VersionResult.MATCH:
            # With another version the profile is wrong; with the same one, the device.
            raise (Unanswered if answer.version == sci.pdi_version else OtherVersion)(
                f"the device answered that the versions differ: its PDI version is {answer.version}, "
                f"and sci.pdi_version is {sci.pdi_version}"
            )
        if meanwhile and meanwhile.before_report:
            meanwhile.action.perform(context)
            yield from context.within(max(sci.grace_ms, NOTICE_MS))
        position = len(context.entries)
        end = yield from _initialise(context, meanwhile)
        if isinstance(end, t.InitialisationCompleted):
            session.checksum = answer.checksum
            context.interruptions.clear()
            answers = _last_answers(context, position)
            discrepancies = judge_establishment(
                context.profile, answers, context.since(position), context.elements
            )
            session.tracker.interrupted_since_report |= bool(
                discrepancies
            )  # an initial state may not have been reported yet
            return discrepancies
        if end is None and session.link_up:
            break
    ended = next((f"none came: {e.text}" for e in context.since(position) if e.link_end), None)
    came = f"{describe(end)} came" if end else ended or f"none came within {PDI_TIMEOUT_MS} ms"
    broke = end is None and not session.link_up and sci.link != "bench"
    raise (LinkError if broke else Unanswered)(
        f"the status report needs Msg_Initialisation_Completed, and {came}"
    )


def _last_answers(context: CaseContext, before: int) -> list[LogEntry]:
    """Returns the answers to the last version check. On a serial line, where checks are repeated, only the
    first.
    """
    log = context.since(0)[:before]
    asked = max(index for index, entry in enumerate(log) if entry.source == "EIL")
    answers = [entry for entry in log[asked:] if isinstance(entry.telegram, t.VersionAnswer)]
    return answers[:1] if on_serial_line(context) else answers
