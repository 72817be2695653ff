"""The interlocking's side of establishing a PDI connection (Eu.Doc.119)."""

from typing import NamedTuple

from tds_core import telegrams as t
from tds_core.codec import describe, encode
from tds_core.errors import LinkError
from tds_steps.execution.stage import Stage
from tds_steps.judging.establishment import TDS_TELEGRAMS, judge_establishment
from tds_steps.judging.findings import Entry, Finding
from tds_steps.schedule import NOTICE_MS
from tds_steps.script import Action, Wait

PDI_TIMEOUT_MS = 20_000  # Con_tmax_PDI_Connection
_LONGEST_MAINTENANCE_MS = 30_000
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 100, 2000
_RESTARTS_TOLERATED = 3


class Unanswered(LinkError):
    """A device that is known to be running did not complete the procedure."""


class OtherVersion(LinkError):
    """The profile names another PDI version than the device has."""


class Meanwhile(NamedTuple):
    """A stimulus in the middle of the procedure: before the report is asked for, or after its element's."""

    action: Action
    before_report: bool


def _generic(stage: Stage, position: int) -> list[Entry]:
    """The procedure's telegrams since `position`. They are judged here, not against the script."""
    entries = [entry for entry in stage.since(position) if isinstance(entry.telegram, TDS_TELEGRAMS)]
    for entry in entries:
        entry.judged = False
    return entries


def _seen(stage: Stage, position: int, *kinds: type[t.Telegram]) -> t.Telegram | None:
    return next((e.telegram for e in _generic(stage, position) if isinstance(e.telegram, kinds)), None)


def open_link(stage: Stage) -> bool:
    session = stage.session
    if session.link_up and not on_serial_line(stage):
        session.close_link()
    session.established = False
    session.link_up = True  # first, because a device that is down may close it again at once
    if session.device.open_sci():
        stage.note("the interlocking opens the safe connection")
    else:
        session.link_up = False
    return session.link_up


def on_serial_line(stage: Stage) -> bool:
    return stage.profile.sci.link.startswith("serial:")


def close_pdi(stage: Stage) -> None:
    sci = stage.profile.sci
    stage.session.send(stage, encode(t.ClosePdi(sci.interlocking, sci.tds, t.CloseReason.NORMAL_CLOSE)))


def _await(
    stage: Stage, position: int, patience_ms: float, *kinds: type[t.Telegram]
) -> Wait[t.Telegram | None]:
    """The first of these telegrams since `position`, unless the link goes down or time runs out."""
    yield from stage.within(patience_ms, lambda: _seen(stage, position, *kinds) or not stage.session.link_up)
    return _seen(stage, position, *kinds)


def check_version(stage: Stage, patience_ms: float) -> Wait[t.Telegram | None]:
    """Send one version check and return whatever answers it."""
    sci, position = stage.profile.sci, len(stage.entries)
    stage.session.send(stage, encode(t.VersionCheck(sci.interlocking, sci.tds, sci.pdi_version)))
    return _await(stage, position, patience_ms, t.VersionAnswer, t.PdiNotAvailable, t.ResetPdi)


def _get_answer(stage: Stage, *, afresh: bool, booted: bool) -> Wait[t.VersionAnswer]:
    """A device that is running gets one try on its open link; one that may be booting gets boot_ms."""
    session, profile = stage.session, stage.profile
    began, allowed = stage.now(), profile.product.boot_ms if session.restarting else _LONGEST_MAINTENANCE_MS
    allowed = min(allowed, _LONGEST_MAINTENANCE_MS) if booted else allowed
    serial, once = on_serial_line(stage), session.link_up and not afresh
    patience = max(profile.sci.grace_ms, NOTICE_MS if serial and not once else min(allowed, PDI_TIMEOUT_MS))
    pause, ever_open, faulty_before = _FIRST_PAUSE_MS, False, stage.faulty
    while True:
        last_try = stage.now() >= began + allowed + profile.sci.grace_ms
        if once or open_link(stage):
            ever_open = True
            if serial and not once:
                close_pdi(stage)
            position = len(stage.entries)
            answer = yield from check_version(stage, patience)
            if isinstance(answer, t.VersionAnswer):
                if serial and pause > _FIRST_PAUSE_MS:
                    # The line may have kept the earlier checks, and each of them may be answered.
                    yield from stage.within(patience)
                    _generic(stage, position)
                return answer
            if once and session.link_up:
                came = f"answered by {describe(answer)}" if answer else f"not answered within {patience} ms"
                raise Unanswered(f"the version check was {came}")
            if isinstance(answer, t.PdiNotAvailable):
                allowed = max(allowed, _LONGEST_MAINTENANCE_MS)
                yield from _await(stage, position, patience, t.PdiAvailable)
                last_try = stage.now() >= began + allowed + PDI_TIMEOUT_MS + profile.sci.grace_ms
        if last_try or (stage.faulty and not faulty_before):
            break
        once = False
        yield from stage.until(stage.now() + pause)
        pause = min(2 * pause, _LONGEST_PAUSE_MS)
    if stage.faulty and not faulty_before:
        raise LinkError("what the device sent broke the protocol, so no PDI connection came about")
    awaited = "the version check was not answered" if ever_open else "the safe connection did not come up"
    running = not session.restarting and (ever_open or profile.sci.link == "bench")
    notes = [entry.text for entry in stage.since(0) if entry.text.startswith("the SCI link is down")]
    cause = f" ({notes[-1]})" if notes and not ever_open else ""
    raise (Unanswered if running else LinkError)(f"{awaited} within {allowed} ms{cause}")


def _initialise(stage: Stage, meanwhile: Meanwhile | None) -> Wait[t.Telegram | None]:
    sci, position = stage.profile.sci, len(stage.entries)
    stage.session.send(stage, encode(t.InitialisationRequest(sci.interlocking, sci.tds)))
    ends = (t.InitialisationCompleted, t.PdiNotAvailable, t.ResetPdi)
    if meanwhile and not meanwhile.before_report:
        element = meanwhile.action.element
        yield from stage.within(
            PDI_TIMEOUT_MS,
            lambda: _seen(stage, position, *ends) or any(e.element == element for e in stage.since(position)),
        )
        stage.perform(meanwhile.action)
    return (yield from _await(stage, position, PDI_TIMEOUT_MS, *ends))


def establish(
    stage: Stage, *, afresh: bool, booted: bool = False, meanwhile: Meanwhile | None = None
) -> Wait[list[Finding]]:
    """Connect, and return what was wrong with a procedure that was nevertheless completed."""
    session, sci = stage.session, stage.profile.sci
    # A connection may have been taken just before a restart, and a serial line may answer a repeat.
    for _ in range(_RESTARTS_TOLERATED if afresh else 1):
        answer = yield from _get_answer(stage, afresh=afresh, booted=booted)
        if answer.result is not t.VersionResult.MATCH:
            # With another version the profile is wrong; with the same one, the device.
            raise (Unanswered if answer.version == sci.pdi_version else OtherVersion)(
                f"the device answered that the versions differ: its PDI version is {answer.version}, "
                f"and sci.pdi_version is {sci.pdi_version}"
            )
        if meanwhile and meanwhile.before_report:
            stage.perform(meanwhile.action)
            yield from stage.within(max(sci.grace_ms, NOTICE_MS))
        position = len(stage.entries)
        end = yield from _initialise(stage, meanwhile)
        if isinstance(end, t.InitialisationCompleted):
            session.checksum = answer.checksum
            answers = _last_answers(stage, position)
            findings = judge_establishment(stage.profile, answers, stage.since(position), stage.elements)
            session.watch.upset_since_report |= bool(findings)  # an initial state may not have been told yet
            return findings
        if end is None and session.link_up:
            break
    came = f"{describe(end)} came" if end else f"none came within {PDI_TIMEOUT_MS} ms"
    broke = end is None and not session.link_up and sci.link != "bench"
    raise (LinkError if broke else Unanswered)(
        f"the status report needs Msg_Initialisation_Completed, and {came}"
    )


def _last_answers(stage: Stage, before: int) -> list[Entry]:
    """On a serial line several are in order, since the check is repeated there."""
    log = stage.since(0)[:before]
    asked = max(index for index, entry in enumerate(log) if entry.source == "EIL")
    answers = [entry for entry in log[asked:] if isinstance(entry.telegram, t.VersionAnswer)]
    return answers[:1] if on_serial_line(stage) else answers
