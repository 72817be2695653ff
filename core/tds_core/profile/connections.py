"""The profile's `[sci]` and `[bench]` tables."""

import re
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from tds_core.profile.links import BENCH_KINDS, SCI_KINDS, parse_link
from tds_core.profile.rasta import Rasta
from tds_core.profile.table import Table
from tds_core.profile.values import BACKSLASH_HINT, FreeForm, Identifier, PointName, TimerRange, wire_name
from tds_core.user_files import BadKey, quoted

ByHand = Literal[
    "reset",
    "power",
    "fallback",
    "state",
    "wheel",
    "track_circuit",
    "failure",
    "sweep_successful",
    "maintainer",
    "internal",
]
_Latency = Annotated[int, Field(ge=0, le=60_000)]


class Sci(Table):
    """The link that carries SCI-TDS telegrams, on which the suite is the interlocking."""

    link: Annotated[str, AfterValidator(lambda text: parse_link(text, SCI_KINDS).text)]
    interlocking: Identifier
    tds: Identifier
    pdi_version: int = Field(ge=1, le=254)
    checksum: str | None = None
    latency_ms: _Latency = 0
    grace_ms: int = Field(default=2000, ge=0, le=600_000)
    no_maintenance_ms: Annotated[int, TimerRange(1000, 30_000, 1000, "Eu.Doc.20")] | None = None
    rasta: Rasta | None = None

    @field_validator("checksum")
    @classmethod
    def _plain_hex(cls, text: str | None) -> str | None:
        if text is None:
            return None
        digits = re.sub(r"\b0x|[\s:-]", "", text.lower())
        if not re.fullmatch("([0-9a-f]{2}){0,255}", digits):
            raise ValueError(f"must be at most 255 bytes in hex, two digits each, not {quoted(text)}")
        return digits

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.link == "rasta" and self.rasta is None:
            raise BadKey('missing; sci.link = "rasta" needs the table [sci.rasta]', "rasta")
        if wire_name(self.tds) == wire_name(self.interlocking):
            raise BadKey(
                f"{quoted(self.tds)} is a duplicate: in a telegram it equals sci.interlocking", "tds"
            )
        return self


class Bench(Table):
    """The link that carries what happens at the track and in the cabinet."""

    link: Annotated[str, AfterValidator(lambda text: parse_link(text, BENCH_KINDS).text)]
    command: tuple[str, ...] = ()
    options: FreeForm = Field(default_factory=dict)
    points: tuple[PointName, ...] | None = None
    operator_ops: tuple[ByHand, ...] = ()
    token_env: str | None = None
    reply_timeout_ms: int = Field(default=10_000, ge=1, le=3_600_000)
    clock: Literal["real", "virtual"] = "real"
    latency_ms: _Latency | None = None

    @field_validator("token_env")
    @classmethod
    def _variable_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise ValueError("must be the name of an environment variable, not the token itself")
        return name

    @model_validator(mode="after")
    def _check_command(self) -> Self:
        if self.link == "stdio" and not (self.command and self.command[0].strip()):
            raise BadKey('missing or empty; bench.link = "stdio" needs the words to run', "command")
        for index, word in enumerate(self.command):
            # "C:\temp\new" is valid TOML, with a tab and a line feed in it. An inline script may have those.
            is_path = index == 0 or re.match(r"[A-Za-z]:|\.\.?[\t\n]|[\w.-]+[\t\n][\w-]*\.\w+$", word)
            if re.search(r"[\0-\x1f]" if is_path else r"[\0\b\f\r]", word):
                raise BadKey(f"{quoted(word)} has a control character; {BACKSLASH_HINT}", "command", index)
        return self

    def reaches(self, point: str) -> bool:
        """Whether the rig can move a wheel over this detection point."""
        return self.points is None or point in self.points

    @property
    def by_hand(self) -> frozenset[str]:
        """The operations that a person carries out. A person reads the state only if that is listed."""
        stimuli = frozenset(get_args(ByHand)) - {"state"}
        return frozenset(self.operator_ops) | (stimuli if self.link == "operator" else frozenset())

    @property
    def effective_latency_ms(self) -> int:
        if self.latency_ms is not None:
            return self.latency_ms
        return 0 if self.clock == "virtual" else 20
