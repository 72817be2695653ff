"""Brings a device from any state to the one in which a script starts."""

from contextlib import suppress
from math import inf

from tds_core.errors import LinkError
from tds_execution import handshake, lifecycle, preamble, traceability
from tds_execution.context import CaseContext, NeedsDevice
from tds_execution.element_tracker import longest_timer
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Script
from tds_execution.session import Unsupported
from tds_execution.waiting import Wait

_SKIP_AFTER_FAILURES = 3
_RETRY_EVERY = 50


def prepare(context: CaseContext, script: Script, unsettled: set[str]) -> Wait[str | None]:
    """Connects and brings the script's elements to their start state. Returns the reason if that fails.

    `unsettled` names the elements that may still send telegrams of earlier cases.
    """
    session = context.session
    if session.needs_restart:
        with suppress(Unsupported):
            yield from _restart(context)
    if not script.connected:
        with suppress(handshake.Unanswered):  # the script will show that, and fail it
            yield from connect(context)
        with suppress(Unsupported):
            yield from lifecycle.drop_connection(context)
        return None
    if not session.established:
        yield from connect(context)
    for name in sorted(unsettled - context.elements) if context.alone else ():
        unsettled.discard(name)
        if not (yield from preamble.reach_start_state(context, context.profile.elements[name])):
            session.tracker[name].unjudged_until = context.now()
    known = [session.tracker[element.id] for element in script.elements]
    if any(action.arguments.get("command") == "FC-U" for action in script.actions):
        for each in known:
            each.status_in_doubt |= (
                each.swept_last
            )  # FC-U might report a long finished sweep as cancelled (OP-16)
    if known and session.capabilities.clock == "real" and known[0].stuck >= _SKIP_AFTER_FAILURES:
        known[0].stuck += 1
        if known[0].stuck % _RETRY_EVERY:
            return known[0].obstacle
    obstacle = yield from _reach_start_states(context, script)
    for remedy in (connect, _restart):
        if obstacle and not context.faulty:
            with suppress(Unsupported):
                yield from remedy(context)
                obstacle = yield from _reach_start_states(context, script)
    if len(known) == 1:
        known[0].stuck, known[0].obstacle = known[0].stuck + 1 if obstacle else 0, obstacle
    return obstacle


def _reach_start_states(context: CaseContext, script: Script) -> Wait[str | None]:
    """Brings each element to its start state, and the first again, since a wheel for the second
    may move it.
    """
    elements = script.elements
    for element in [*elements, *elements[:-1]]:
        if obstacle := (yield from preamble.reach_start_state(context, element)):
            return obstacle
    if all(preamble.in_start_state(context.session.tracker[element.id]) for element in elements):
        return None
    return "the sections could not be made vacant at the same time"


def _switch_on(context: CaseContext) -> Wait[bool]:
    """Starts a device that is switched off or in fallback. Returns whether it is known to be running."""
    state = lifecycle.state_without_asking_a_person(context)
    with suppress(Unsupported):
        if state == "FALLBACK_MODE":
            yield from reboot(context)
            if (yield from lifecycle.confirm_state(context, ("BOOTING", "INITIALISING"))):
                yield from lifecycle.cycle_power(context)
        elif state == "NO_OPERATING_VOLTAGE" or (state is None and not handshake.open_link(context)):
            context.request("power", "the supply voltage is switched on", on=True)
        return state in ("INITIALISING", "OPERATIONAL")
    return False


def reboot(context: CaseContext) -> Wait[None]:
    if not context.alone:
        raise NeedsDevice
    context.session.needs_restart, context.restarted = False, True
    try:
        yield from lifecycle.interrupt(context, "reset", {}, "the TDS is reset")
    except Unsupported:
        yield from lifecycle.cycle_power(context)


def _restart(context: CaseContext) -> Wait[None]:
    yield from reboot(context)
    yield from connect(context)


def _connect_after_restart(context: CaseContext) -> Wait[list[Discrepancy]]:
    """Restarts the device and connects. If it ignores the reset, it is switched off and on."""
    yield from reboot(context)
    try:
        return (yield from handshake.establish(context, afresh=True))
    except (handshake.NotBack, handshake.Unanswered):
        # A bench that shows a running device has no use for it: then the link is down.
        running = lifecycle.state_without_asking_a_person(context) in ("INITIALISING", "OPERATIONAL")
        if running or context.interruptions[-1:] != ["reset"]:
            raise
    yield from lifecycle.cycle_power(context)
    return (yield from handshake.establish(context, afresh=True))


def connect(context: CaseContext) -> Wait[None]:
    """Establish the PDI connection, restarting the device if nothing else brings it about."""
    if not context.alone:
        raise NeedsDevice
    session = context.session
    running = session.restarting and (yield from _switch_on(context))
    can_reboot = bool({"reset", "power"} & session.capabilities.ops)
    found_running = running and can_reboot and not session.surveyed and not context.restarted
    try:
        discrepancies = yield from handshake.establish(context, afresh=True, booted=found_running)
    except LinkError as error:
        if context.faulty or context.flooded or isinstance(error, handshake.OtherVersion):
            raise
        try:
            discrepancies = yield from _connect_after_restart(context)
        except Unsupported:
            raise error from None
    if not session.surveyed:
        session.surveyed = True
        for discrepancy in discrepancies:
            if discrepancy.requirements == traceability.PDI_VERSION and discrepancy.entry:
                discrepancy.entry.fault = discrepancy  # no interlocking would go on with such a device
                context.faulty = context.restarted = True
        longest = max(longest_timer(known.element) for known in session.tracker.values())
        yield from context.within(longest + context.profile.sci.grace_ms)
        for known in session.tracker.values():
            known.unjudged_until = inf if known.sweeping else context.now()
