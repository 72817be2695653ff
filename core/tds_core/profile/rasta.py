"""The profile's `[sci.rasta]` table. The defaults are those of Eu.Doc.92 v4.3."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from tds_core.profile.table import Table
from tds_core.user_files import BadKey

Side = Literal["interlocking", "tds"]
CheckCode = Literal["A", "B", "C", "D", "E"]
SafetyCode = Literal["none", "half", "full"]

STANDARD_MD4_INITIAL = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476)
PRESETS = {
    "standard": {"tmax_ms": 1800, "th_ms": 300, "tseq_ms": 100},
    "reduced-heartbeat": {"tmax_ms": 1800, "th_ms": 600, "tseq_ms": 50},
    "fast-timeout": {"tmax_ms": 1000, "th_ms": 300, "tseq_ms": 50},
}
_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.]+(?:%\w+)?)\]|([A-Za-z0-9._-]+)):([0-9]{1,5})")


def split_address(address: str) -> tuple[str, int]:
    found = _ADDRESS.fullmatch(address.strip())
    if not found or int(found[3]) > 65535:
        raise ValueError('must be HOST:PORT, as in "192.0.2.7:8888" or "[::1]:8888"')
    return found[1] or found[2], int(found[3])


def _address(address: str) -> str:
    split_address(address)
    return address.strip()


def _file(value: object, info: ValidationInfo) -> Path:
    """Returns the path of a PEM file. A relative one starts at the profile's folder."""
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("must be the path of a PEM file, in quotes")
    return Path((info.context or {}).get("folder", ""), value).absolute()


def _md4_words(value: object) -> tuple[int, ...]:
    # Checked here and not by type, so that no message can quote a value.
    words = [
        int(word, 16) if isinstance(word, str) and re.fullmatch("(0[xX])?[0-9A-Fa-f]{8}", word) else word
        for word in (value if isinstance(value, list | tuple) else ())
    ]
    if len(words) != 4 or not all(type(word) is int and 0 <= word < 1 << 32 for word in words):
        raise ValueError(
            "must be a list of four 32-bit words, each as 0x0123abcd or eight hex digits in quotes"
        )
    return tuple(words)


Address = Annotated[str, AfterValidator(_address)]
Identifier = Annotated[int, Field(ge=0, lt=1 << 32)]
Milliseconds = Annotated[int, Field(ge=1, le=60_000)]
Count = Annotated[int, Field(ge=1, le=1000)]
File = Annotated[Path | None, BeforeValidator(_file), Field(exclude=True, repr=False)]


class Channel(Table):
    interlocking: Address
    tds: Address

    def addresses(self, side: Side) -> tuple[str, str]:
        """Returns this side's address, then its peer's."""
        return (self.interlocking, self.tds) if side == "interlocking" else (self.tds, self.interlocking)


class Tls(Table):
    """The TLS files. A run needs the interlocking's certificate and key, `serve` those of the TDS."""

    model_config = ConfigDict(hide_input_in_errors=True)

    ca: File = None
    interlocking_certificate: File = None
    interlocking_key: File = None
    tds_certificate: File = None
    tds_key: File = None
    key_password_env: str | None = None
    tds_name: str | None = None  # without it, any certificate that `ca` has signed will do


class Rasta(Table):
    model_config = ConfigDict(hide_input_in_errors=True)

    transport: Literal["udp", "tls", "tcp"]
    interlocking_id: Identifier
    tds_id: Identifier
    channels: tuple[Channel, ...]
    client: Side = "interlocking"
    preset: Literal["standard", "reduced-heartbeat", "fast-timeout"] = "standard"
    tmax_ms: Milliseconds = PRESETS["standard"]["tmax_ms"]
    th_ms: Milliseconds = PRESETS["standard"]["th_ms"]
    tseq_ms: Milliseconds = PRESETS["standard"]["tseq_ms"]
    reconnect_ms: Annotated[int, Field(ge=0, le=60_000)] = 100
    nsendmax: Count = 20
    mwa: Count = 10
    defer_queue: Count = 4
    safety_code: SafetyCode = "half"
    md4_initial: Annotated[tuple[int, ...], BeforeValidator(_md4_words)] = Field(
        default=STANDARD_MD4_INITIAL, exclude=True, repr=False
    )
    check_code: CheckCode = "A"
    version: str = "0303"
    check_timestamps: bool = True
    tls: Tls | None = None

    def identifiers(self, side: Side) -> tuple[int, int]:
        """Returns this side's identifier, then its peer's."""
        both = (self.interlocking_id, self.tds_id)
        return both if side == "interlocking" else (both[1], both[0])

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return {**PRESETS.get(str(table.get("preset")).strip().lower(), {}), **table}

    @field_validator("version")
    @classmethod
    def _four_digits(cls, version: str) -> str:
        if not re.fullmatch("[0-9]{4}", version):
            raise ValueError('must be four digits in quotes, as in "0303"')
        return version

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.interlocking_id == self.tds_id:
            raise BadKey("must differ from interlocking_id", "tds_id")
        if 2 * self.th_ms >= self.tmax_ms or self.tseq_ms >= self.tmax_ms:
            raise BadKey("must be more than twice th_ms, and more than tseq_ms", "tmax_ms")
        if self.mwa > self.nsendmax:
            raise BadKey(f"is {self.mwa}, but must not be more than nsendmax ({self.nsendmax})", "mwa")
        if self.transport == "tls" and not (self.tls and self.tls.ca):
            raise BadKey('missing; transport = "tls" needs it, with a certificate and a key', "tls", "ca")
        if self.transport != "tls" and self.tls:
            raise BadKey(f'is given, but transport = "{self.transport}" does not encrypt', "tls")
        self._check_channels()
        return self

    def _check_channels(self) -> None:
        if not 1 <= len(self.channels) <= 4:
            raise BadKey("must list one to four channels; EULYNX has two", "channels")
        taken = set()
        for index, channel in enumerate(self.channels):
            for side, address in channel:
                if split_address(address)[1] == 0:
                    if self.transport == "udp" or side != self.client:
                        raise BadKey("needs a port other than 0", "channels", index, side)
                elif address in taken:
                    raise BadKey(f"{address} is used twice", "channels", index, side)
                taken.add(address)
