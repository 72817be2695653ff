"""Telegrams in the words that reports use for expected and actual."""

from collections.abc import Mapping, Sequence

from tds_core.codec import HEADER_BYTES, MalformedTelegram, decode
from tds_core.first_deviation import Allowed, DeviationKind, FirstDeviation, Values

FIELD_NAMES = {
    "ability": "ability to be forced to clear",
    "filling_level": "filling level",
    "pom": "POM status",
    "disturbance": "disturbance status",
    "trigger": "change trigger",
    "passing": "state of passing",
    "version": "PDI version",
}
STATE_FIELDS = ("occupancy", "ability", "passing")
_MOST_BYTES = 16


def field_name(name: str) -> str:
    return FIELD_NAMES.get(name, name)


def state_words(values: Values | Allowed) -> str:
    """A status in a few words, such as "occupied and able". Empty for another telegram."""
    words = {name: " or ".join([v] if isinstance(v, str) else v) for name, v in values.items()}
    state = words.get("occupancy") or words.get("passing", "")
    if state == "disturbed" and words.get("disturbance") == "technical":
        return "technically disturbed"
    counts_axles = words.get("trigger") != "not applicable" and words.get("pom") not in ("OK", "NOK")
    if state in ("occupied", "disturbed") and "ability" in words and counts_axles:
        return f"{state} and {words['ability']}"
    return state


def telegram_words(name: str, values: Values | Allowed) -> str:
    """The telegram's name with its state, or with its reason."""
    detail = state_words(values) or field_words(
        {field: [v] if isinstance(v, str) else v for field, v in values.items()}
    )
    return f"{name} ({detail})" if detail else name


def field_words(values: Mapping[str, Sequence[str]]) -> str:
    return ", ".join(f"{field_name(name)} {' or '.join(each)}" for name, each in values.items())


def malformed_part(data: bytes) -> str | None:
    """What is wrong with a telegram, and the bytes that show it. None if it can be decoded."""
    try:
        decode(data)
    except MalformedTelegram as error:
        place, part = "bytes", {"protocol type": data[:1], "message type": data[1:3]}.get(error.field, data)
        if part is data and len(data) >= HEADER_BYTES:
            place, part = "after the header", data[HEADER_BYTES:]
        shown = part[:_MOST_BYTES].hex(" ") + " ..." * (len(part) > _MOST_BYTES)
        return f"{field_name(error.field)}: {error.problem} ({place}: {shown or 'nothing'})"
    return None


def malformed_deviation(data: bytes, problem: str) -> FirstDeviation:
    """`problem` is used where the telegram can be decoded, and its sender or receiver is wrong."""
    try:
        decode(data)
        check = "address"
    except MalformedTelegram as error:
        check = error.field
    return FirstDeviation(
        DeviationKind.MALFORMED,
        check=check,
        expected_text="a well-formed telegram",
        actual_text=f"a malformed telegram; {malformed_part(data) or problem.partition(' (bytes: ')[0]}",
    )
