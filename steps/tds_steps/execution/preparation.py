"""Getting a device from however it is found to where a script starts."""

from contextlib import suppress
from math import inf

from tds_core.errors import LinkError
from tds_steps import bearing
from tds_steps.execution import handshake, homing, lifecycle
from tds_steps.execution.session import Unsupported
from tds_steps.execution.stage import NeedsDevice, Stage
from tds_steps.execution.watch import longest_timer
from tds_steps.script import Script, Wait

_HOPELESS_AFTER = 3
_HOPE_EVERY = 50


def prepare(stage: Stage, script: Script, untidy: set[str]) -> Wait[str | None]:
    """Returns what kept the script's elements from their starting state.

    `untidy` holds the elements that earlier cases left with something still to come.
    """
    session = stage.session
    if session.needs_restart:
        with suppress(Unsupported):
            yield from _restart(stage)
    if not script.connected:
        with suppress(handshake.Unanswered):  # the script will show that, and fail it
            yield from connect(stage)
        with suppress(Unsupported):
            yield from lifecycle.drop_connection(stage)
        return None
    if not session.established:
        yield from connect(stage)
    for name in sorted(untidy - stage.elements) if stage.alone else ():
        untidy.discard(name)
        if not (yield from homing.bring_home(stage, stage.profile.elements[name])):
            session.watch[name].noisy_until = stage.now()
    known = [session.watch[element.id] for element in script.elements]
    if any(action.arguments.get("command") == "FC-U" for action in script.actions):
        for each in known:
            each.doubtful |= each.swept_last  # FC-U might report a long finished sweep as cancelled (OP-16)
    if known and session.offer.clock == "real" and known[0].stuck >= _HOPELESS_AFTER:
        known[0].stuck += 1
        if known[0].stuck % _HOPE_EVERY:
            return known[0].obstacle
    obstacle = yield from _home(stage, script)
    for remedy in (connect, _restart):
        if obstacle and not stage.faulty:
            with suppress(Unsupported):
                yield from remedy(stage)
                obstacle = yield from _home(stage, script)
    if len(known) == 1:
        known[0].stuck, known[0].obstacle = known[0].stuck + 1 if obstacle else 0, obstacle
    return obstacle


def _home(stage: Stage, script: Script) -> Wait[str | None]:
    """Twice for two sections, since a wheel for the second may move the first."""
    elements = script.elements
    for element in [*elements, *elements[:-1]]:
        if obstacle := (yield from homing.bring_home(stage, element)):
            return obstacle
    if all(homing.is_home(stage.session.watch[element.id]) for element in elements):
        return None
    return "the sections could not be made vacant at the same time"


def _wake(stage: Stage) -> Wait[bool]:
    """The device may be found switched off or in fallback. True if it is known to be running."""
    offer = stage.session.offer
    with suppress(Unsupported):
        state = lifecycle.essential_state(stage) if "state" in offer.ops - offer.by_hand else None
        if state == "FALLBACK_MODE":
            yield from reboot(stage)
            if (yield from lifecycle.confirm_state(stage, ("BOOTING", "INITIALISING"))):
                yield from _cycle_power(stage)
        elif state == "NO_OPERATING_VOLTAGE" or (state is None and not handshake.open_link(stage)):
            stage.request("power", "the supply voltage is switched on", on=True)
        return state in ("INITIALISING", "OPERATIONAL")
    return False


def reboot(stage: Stage) -> Wait[None]:
    if not stage.alone:
        raise NeedsDevice
    stage.session.needs_restart, stage.restarted = False, True
    try:
        yield from lifecycle.upset(stage, "reset", {}, "the TDS is reset")
    except Unsupported:
        yield from _cycle_power(stage)


def _cycle_power(stage: Stage) -> Wait[None]:
    yield from lifecycle.upset(stage, "power", {"on": False}, "the TDS is switched off")
    stage.request("power", "the TDS is switched on", on=True)


def _restart(stage: Stage) -> Wait[None]:
    yield from reboot(stage)
    yield from connect(stage)


def connect(stage: Stage) -> Wait[None]:
    """Establish the PDI connection, restarting the device if nothing else brings it about."""
    if not stage.alone:
        raise NeedsDevice
    session = stage.session
    running = session.restarting and (yield from _wake(stage))
    can_reboot = bool({"reset", "power"} & session.offer.ops)
    found_running = running and can_reboot and not session.surveyed and not stage.restarted
    try:
        findings = yield from handshake.establish(stage, afresh=True, booted=found_running)
    except LinkError as error:
        if stage.faulty or stage.flooded or isinstance(error, handshake.OtherVersion):
            raise
        try:
            yield from reboot(stage)
        except Unsupported:
            raise error from None
        findings = yield from handshake.establish(stage, afresh=True)
    if not session.surveyed:
        session.surveyed = True
        for finding in findings:
            if finding.bears == bearing.PDI_VERSION and finding.entry:
                finding.entry.fault = finding  # no interlocking would go on with such a device
                stage.faulty = stage.restarted = True
        longest = max(longest_timer(known.element) for known in session.watch.values())
        yield from stage.within(longest + stage.profile.sci.grace_ms)
        for known in session.watch.values():
            known.noisy_until = inf if known.sweeping else stage.now()
