"""In which keys two profiles differ, as the run record holds them (`Profile.public()`)."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

_ADDRESS = re.compile(
    r"bench\.token_env|diagnostics\.(link|reverse_connect)|sci\.rasta\.channels\[\d+\]\.(interlocking|tds)"
)


class ChangedKey(NamedTuple):
    key: str  # as in "axle_counter[2].variant"
    old: Any  # None where the key is absent
    new: Any

    @property
    def is_incidental(self) -> bool:
        """It concerns the lab's notes or where the device is reached, and not what is tested."""
        if self.key in ("sci.link", "bench.link"):
            return _kind(self.old) == _kind(self.new)
        if self.key.startswith("lab."):
            return True
        optional = self.key.startswith("bench.")
        return bool(_ADDRESS.fullmatch(self.key)) and (optional or None not in (self.old, self.new))

    def __str__(self) -> str:
        old, new = ("not set" if value is None else repr(value)[:80] for value in (self.old, self.new))
        return f"{self.key} was {old} and is {new}"


def changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[ChangedKey]:
    before, after = dict(_values(old, "")), dict(_values(new, ""))
    found = (ChangedKey(key, before.get(key), after.get(key)) for key in before | after)
    return [change for change in found if change.old != change.new]


def _values(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _values(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield from _values(item, f"{key}[{number}]")
    elif value != []:
        yield key, value


def _kind(link: Any) -> str:
    return str(link).partition(":")[0].replace("https", "http")
