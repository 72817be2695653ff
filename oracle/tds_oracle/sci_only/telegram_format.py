"""What is wrong with a telegram by itself: its bytes, its names, or its direction."""

from tds_core import telegrams as t
from tds_core.captured import meaning_of
from tds_core.codec import LAYOUTS, PROTOCOL_TYPE, MalformedTelegram, element_sender
from tds_core.first_deviation import DeviationKind, FirstDeviation
from tds_model.inputs import command_name
from tds_oracle.sci_only.parties import Parties, decoded, is_generic, is_message

_ADDITIONAL_INFORMATION = bytes([PROTOCOL_TYPE, LAYOUTS[t.AdditionalInformation].message_type, 0]).hex()


def is_ignored(digits: str, parties: Parties) -> bool:
    """Msg_Additional_Information is never judged, nor is an element that the profile does not declare."""
    if digits.startswith(_ADDITIONAL_INFORMATION):
        return True
    sender = element_sender(bytes.fromhex(digits), parties.interlocking or "")
    return bool(parties.profile and sender is not None and sender not in (*parties.declared, parties.tds))


def flaw_in_message(digits: str, parties: Parties) -> FirstDeviation | None:
    telegram = decoded(digits)
    if isinstance(telegram, MalformedTelegram):
        return _malformed(telegram.field, str(telegram))
    name = LAYOUTS[type(telegram)].name
    if not is_message(telegram):
        return _malformed("message type", f"message type: a TDS cannot send {name}")
    if telegram.receiver != parties.interlocking:
        return _malformed("receiver", f"receiver: '{telegram.receiver}' in place of '{parties.interlocking}'")
    if is_generic(telegram):
        wrong = f"sender: '{telegram.sender}' in place of '{parties.tds}'"
        return None if telegram.sender == parties.tds else _malformed("sender", wrong)
    undeclared = parties.profile and telegram.sender not in parties.declared
    if undeclared or (parties.kinds[telegram.sender] == "tdp") != isinstance(telegram, t.TdpStatus):
        return _malformed("message type", f"message type: '{telegram.sender}' cannot send {name}")
    return None


def flaw_in_command(digits: str, parties: Parties) -> str | None:
    """In words, because it is the interlocking's and belongs to no finding."""
    telegram = decoded(digits)
    if isinstance(telegram, MalformedTelegram):
        return f"it sent a malformed telegram: {telegram}"
    meaning = meaning_of(bytes.fromhex(digits))
    if LAYOUTS[type(telegram)].name.startswith("Msg"):
        return f"it sent {meaning}, which only a field element may send"
    if telegram.sender != parties.interlocking:
        return f"it sent {meaning} as '{telegram.sender}' in place of '{parties.interlocking}'"
    if not command_name(telegram) and telegram.receiver != parties.tds:
        return f"it sent {meaning} to '{telegram.receiver}' in place of '{parties.tds}'"
    if command_name(telegram) and parties.kinds.get(telegram.receiver) == "tdp":
        return f"it sent {meaning} to {telegram.receiver}, which is a TDP"
    return None


def _malformed(part: str, problem: str) -> FirstDeviation:
    return FirstDeviation(
        DeviationKind.MALFORMED, check=part, expected_text="a well-formed telegram", actual_text=problem
    )
