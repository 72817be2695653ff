"""What a device and its bench say of themselves."""

from contextlib import suppress

from tds_core import telegrams as t
from tds_core.errors import LinkError
from tds_core.ports import Device
from tds_core.profile import Profile
from tds_core.record import DeviceSeen
from tds_execution import preparation
from tds_execution.context import CaseContext
from tds_execution.script import Concluded
from tds_execution.session import Session, Unsupported


def seen_in(session: Session) -> DeviceSeen:
    """Once a connection has been established, only the answers that led to one count."""
    capabilities, answer = session.capabilities, session.version_answer
    checksum, version = session.checksum, session.profile.sci.pdi_version
    if checksum is None and answer:
        checksum, version = (
            answer.checksum if answer.result is t.VersionResult.MATCH else None,
            answer.version,
        )
    return DeviceSeen(
        session.profile.sci.tds,
        capabilities.clock,
        capabilities.implementation,
        sorted(capabilities.ops),
        sorted(capabilities.events),
        sorted(capabilities.by_hand),
        None if checksum is None else checksum.hex(),
        version if answer else None,
        sorted(session.undeclared),
    )


def identify(profile: Profile, device: Device) -> DeviceSeen:
    """Connects once, and judges nothing. Raises `LinkError` if the bench does not answer."""
    try:
        session = Session(profile, device, device.attach())
        session.surveyed = True  # no case follows, so the device's timers need not run out
        context = CaseContext(session, set(), set(), 0, alone=True)
        session.contexts.append(context)
        with suppress(LinkError, Unsupported, Concluded):
            for deadline in preparation.connect(context):
                session.collect(deadline)
        return seen_in(session)
    finally:
        device.detach()
