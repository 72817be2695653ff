"""Procedures that take the whole device down, look at it, and connect to it again."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from tds_core.codec import describe
from tds_core.first_deviation import ESSENTIAL_STATE, DeviationKind, FirstDeviation
from tds_core.telegrams import (
    Ability,
    CommandRejected,
    Disturbance,
    Occupancy,
    OccupancyStatus,
    VersionAnswer,
)
from tds_execution import handshake, traceability
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.session import Unsupported
from tds_execution.waiting import Wait

_POLL_MS = 250


def interrupt(
    context: CaseContext, op: str, arguments: Mapping[str, Any], text: str
) -> Wait[list[Discrepancy]]:
    """Reset the device, drive it into fallback, or switch it off or on."""
    session = context.session
    was_established, session.established = session.established, False
    session.leaving, was_up, was_restarting = was_established, session.link_up, session.restarting
    session.restarting = True
    try:
        context.instant = context.request(op, text, **arguments)
    except BaseException:
        session.established, session.leaving, session.restarting = was_established, False, was_restarting
        raise
    context.interruptions.append(op)
    if arguments.get("on"):
        return []
    stays_up = op == "fallback"  # Msg_PDI_Not_Available alone will do
    rasta = context.profile.sci.rasta
    left = yield from context.within(
        context.profile.sci.grace_ms
        + (rasta.tmax_ms if rasta and context.profile.sci.link == "rasta" else 0),
        # With no link to drop there is no sign that it has acted, so it gets all of its time.
        lambda: (was_up and not session.link_up) or (stays_up and was_established and not session.leaving),
    )
    session.leaving = False
    if not stays_up:
        session.close_link(context)
        session.link_up = False
    # Only the tunnel is sure to show it: a device without power cannot close a connection on a cable.
    if was_established and not left and context.profile.sci.link == "bench":
        expected = "the safe connection to go down" + (" or Msg_PDI_Not_Available" if stays_up else "")
        actual = f"the device was still connected {context.profile.sci.grace_ms} ms later"
        return [Discrepancy(expected, actual, context.now(), traceability.SCI)]
    return []


def cycle_power(context: CaseContext) -> Wait[None]:
    yield from interrupt(context, "power", {"on": False}, "the TDS is switched off")
    context.request("power", "the TDS is switched on", on=True)


def state_without_asking_a_person(context: CaseContext) -> str | None:
    capabilities = context.session.capabilities
    with suppress(Unsupported):
        return essential_state(context) if "state" in capabilities.ops - capabilities.by_hand else None
    return None


def essential_state(context: CaseContext) -> str:
    reply = context.session.request(context, "state", {}, "the essential state is asked for")[1]
    return str(reply.get("state"))[:40]


def confirm_state(context: CaseContext, accepted: tuple[str, ...]) -> Wait[list[Discrepancy]]:
    deadline = context.now() + context.profile.sci.grace_ms
    while (state := essential_state(context)) not in accepted:
        if context.now() >= deadline or "state" in context.session.capabilities.by_hand:
            expected = f"the state {' or '.join(accepted)}"
            facts = FirstDeviation(DeviationKind.OTHER, check=ESSENTIAL_STATE)
            return [Discrepancy(expected, f"it is {state}", context.now(), facts=facts)]
        yield from context.until(min(deadline, context.now() + _POLL_MS))
    return []


def confirm_unavailable(context: CaseContext) -> Wait[list[Discrepancy]]:
    if handshake.open_link(context):
        answer = yield from handshake.check_version(context, context.profile.sci.grace_ms)
        if isinstance(answer, VersionAnswer):
            return [
                Discrepancy(
                    "no PDI connection", "the version check was answered", context.now(), traceability.SCI
                )
            ]
    return []


def drop_connection(context: CaseContext) -> Wait[list[Discrepancy]]:
    session = context.session
    if handshake.on_serial_line(context):
        handshake.close_pdi(context)
    elif not session.close_link(context):
        raise Unsupported("sci_close")
    session.established = session.link_up = False
    yield from ()
    return []


def confirm_initial_states(context: CaseContext) -> Wait[list[Discrepancy]]:
    """Checks the initial state of every section, since only one of each configuration has cases
    of its own.
    """
    discrepancies = []
    for section in context.profile.axle_counter:
        status = context.session.tracker[section.id].status
        able = Ability.ABLE if section.variant == "A" else Ability.UNABLE
        initial = (Occupancy.DISTURBED, able, Disturbance.OPERATIONAL)
        failed = (Occupancy.DISTURBED, Ability.UNABLE, Disturbance.TECHNICAL)
        if isinstance(status, OccupancyStatus) and (
            (status.occupancy, status.ability, status.disturbance) not in (initial, failed)
        ):
            expected = f"{section.id} (variant {section.variant}) to be disturbed and {able.words}"
            discrepancies.append(Discrepancy(expected, f"{describe(status)} came", context.now()))
    yield from ()
    return discrepancies


def connect(
    context: CaseContext, meanwhile: handshake.HandshakeStimulus | None = None
) -> Wait[list[Discrepancy]]:
    """Establishes the PDI connection, on the same safe connection if that is up and the device has not
    restarted.
    """
    session = context.session
    afresh = session.restarting or session.established
    try:
        return (yield from handshake.establish(context, afresh=afresh, meanwhile=meanwhile))
    except handshake.Unanswered as error:
        return [Discrepancy("a PDI connection", str(error), context.now(), traceability.PDI_ESTABLISHMENT)]
    except handshake.NotBack as error:
        at = context.now()
        if sign := (yield from _sign_of_lasting_fallback(context)):
            return [Discrepancy("the TDS to restart", f"{error}, and {sign}", at, traceability.SCI)]
        raise


def _sign_of_lasting_fallback(context: CaseContext) -> Wait[str | None]:
    """What shows that the device is in fallback after a restart, and that its link is not to blame."""
    if context.interruptions[-1:] not in (["reset"], ["power"]):
        return None
    with suppress(Unsupported):
        in_fallback = essential_state(context) == "FALLBACK_MODE"
        return "the bench reports FALLBACK_MODE" if in_fallback else None
    if context.interruptions[-2:] != ["fallback", "reset"]:
        return None
    with suppress(Unsupported):
        yield from cycle_power(context)
        yield from handshake.establish(context, afresh=True)
        return "only switching it off and on ended fallback mode"
    return None


def reconnect_if_reset(context: CaseContext, element: str) -> Wait[list[Discrepancy]]:
    """A command that was answered by Msg_Reset_PDI must have had no other answer and no effect (OP-18)."""
    known = context.session.tracker[element]
    if context.session.established:
        return []
    log = context.since(0)
    sent = max(index for index, entry in enumerate(log) if entry.source == "EIL")
    if any(isinstance(entry.telegram, CommandRejected) for entry in log[sent:]):
        expected = "either Msg_Command_Rejected or Msg_Reset_PDI"
        return [Discrepancy(expected, "both came", context.now(), traceability.SCI)]
    before, position = known.status, len(log)
    discrepancies = yield from connect(context)
    report = [entry for entry in context.since(position) if entry.element == element and entry.telegram]
    for entry in report[:1]:
        entry.judged = False
        if before and entry.telegram != before:
            expected = f"{element} to be unchanged ({describe(before)})"
            discrepancies.append(Discrepancy(expected, f"{entry.text} came", entry.at.late, entry=entry))
    return discrepancies
