"""Procedures that take the whole device down, look at it, and connect to it again."""

from collections.abc import Mapping
from typing import Any

from tds_core.codec import describe
from tds_core.telegrams import Ability, Disturbance, Occupancy, OccupancyStatus, VersionAnswer
from tds_steps import bearing
from tds_steps.execution import handshake
from tds_steps.execution.session import Unsupported
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import Wait

_POLL_MS = 250


def upset(stage: Stage, op: str, arguments: Mapping[str, Any], text: str) -> Wait[list[Finding]]:
    """Reset the device, drive it into fallback, or switch it off or on."""
    session = stage.session
    was_established, session.established = session.established, False
    session.leaving, was_up, was_restarting = was_established, session.link_up, session.restarting
    session.restarting = True
    try:
        stage.instant = stage.request(op, text, **arguments)
    except BaseException:
        session.established, session.leaving, session.restarting = was_established, False, was_restarting
        raise
    if arguments.get("on"):
        return []
    stays_up = op == "fallback"  # Msg_PDI_Not_Available alone will do
    rasta = stage.profile.sci.rasta
    left = yield from stage.within(
        stage.profile.sci.grace_ms + (rasta.tmax_ms if rasta and stage.profile.sci.link == "rasta" else 0),
        # With no link to drop there is no sign that it has acted, so it gets all of its time.
        lambda: (was_up and not session.link_up) or (stays_up and was_established and not session.leaving),
    )
    session.leaving = False
    if not stays_up:
        session.close_link()
        session.link_up = False
    # Only the tunnel is sure to show it: a device without power cannot say goodbye on a cable.
    if was_established and not left and stage.profile.sci.link == "bench":
        expected = "the safe connection to go down" + (" or Msg_PDI_Not_Available" if stays_up else "")
        actual = f"the device was still connected {stage.profile.sci.grace_ms} ms later"
        return [Finding(expected, actual, stage.now(), bearing.SCI)]
    return []


def essential_state(stage: Stage) -> str:
    state = str(stage.session.request(stage, "state", {}, "the essential state is asked for")[1].get("state"))
    stage.note(f"the bench reports the state {state[:40]}")
    return state[:40]


def confirm_state(stage: Stage, accepted: tuple[str, ...]) -> Wait[list[Finding]]:
    deadline = stage.now() + stage.profile.sci.grace_ms
    while (state := essential_state(stage)) not in accepted:
        if stage.now() >= deadline or "state" in stage.session.offer.by_hand:
            return [Finding(f"the state {' or '.join(accepted)}", f"it is {state}", stage.now())]
        yield from stage.until(min(deadline, stage.now() + _POLL_MS))
    return []


def confirm_unavailable(stage: Stage) -> Wait[list[Finding]]:
    if handshake.open_link(stage):
        answer = yield from handshake.check_version(stage, stage.profile.sci.grace_ms)
        if isinstance(answer, VersionAnswer):
            return [Finding("no PDI connection", "the version check was answered", stage.now(), bearing.SCI)]
    return []


def drop_connection(stage: Stage) -> Wait[list[Finding]]:
    session = stage.session
    if handshake.on_serial_line(stage):
        handshake.close_pdi(stage)
    elif session.close_link():
        stage.note("the interlocking drops the safe connection")
    else:
        raise Unsupported("sci_close")
    session.established = session.link_up = False
    yield from ()
    return []


def confirm_initial_states(stage: Stage) -> Wait[list[Finding]]:
    """Of every section, since only one of each configuration has cases of its own."""
    findings = []
    for section in stage.profile.axle_counter:
        status = stage.session.watch[section.id].status
        able = Ability.ABLE if section.variant == "A" else Ability.UNABLE
        initial = (Occupancy.DISTURBED, able, Disturbance.OPERATIONAL)
        failed = (Occupancy.DISTURBED, Ability.UNABLE, Disturbance.TECHNICAL)
        if isinstance(status, OccupancyStatus) and (
            (status.occupancy, status.ability, status.disturbance) not in (initial, failed)
        ):
            expected = f"{section.id} (variant {section.variant}) to be disturbed and {able.words}"
            findings.append(Finding(expected, f"{describe(status)} came", stage.now()))
    yield from ()
    return findings


def connect(stage: Stage, meanwhile: handshake.Meanwhile | None = None) -> Wait[list[Finding]]:
    """Stays on the safe connection if that is up and the device has not been restarted."""
    session = stage.session
    afresh = session.restarting or session.established
    try:
        return (yield from handshake.establish(stage, afresh=afresh, meanwhile=meanwhile))
    except handshake.Unanswered as error:
        return [Finding("a PDI connection", str(error), stage.now(), bearing.PDI_ESTABLISHMENT)]
