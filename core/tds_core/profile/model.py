"""The profile as a whole."""

import hashlib
from functools import cached_property
from typing import Any, Literal

from pydantic import Field

from tds_core.profile.diagnostics import Diagnostics
from tds_core.profile.elements import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.rasta import Rasta
from tds_core.profile.table import Table


class Product(Table):
    vendor: str
    name: str
    version: str
    kind: Literal["hardware", "software"] | None = None
    boot_ms: int = 120_000


class Sci(Table):
    link: str
    interlocking: str
    tds: str
    pdi_version: int = Field(ge=1, le=254)
    checksum: str | None = None
    latency_ms: int = 0
    grace_ms: int = 2000
    no_maintenance_ms: int | None = None
    rasta: Rasta | None = None


class Bench(Table):
    link: str
    command: tuple[str, ...] = ()
    options: dict[str, Any] = Field(default_factory=dict)
    points: tuple[str, ...] | None = None
    operator_ops: tuple[str, ...] = ()
    token_env: str | None = None
    reply_timeout_ms: int = 10_000
    clock: Literal["real", "virtual"] = "real"
    latency_ms: int | None = None

    @property
    def effective_latency_ms(self) -> int:
        if self.latency_ms is not None:
            return self.latency_ms
        return 0 if self.clock == "virtual" else 20


class Profile(Table):
    format: Literal[1]
    product: Product
    sci: Sci
    bench: Bench
    lab: dict[str, Any] = Field(default_factory=dict)
    diagnostics: Diagnostics | None = None
    axle_counter: tuple[AxleCounter, ...] = ()
    track_circuit: tuple[TrackCircuit, ...] = ()
    tdp: tuple[Tdp, ...] = ()

    @cached_property
    def elements(self) -> dict[str, Element]:
        declared: tuple[Element, ...] = (*self.axle_counter, *self.track_circuit, *self.tdp)
        return {element.id: element for element in declared}

    @cached_property
    def at_point(self) -> dict[str, list[Element]]:
        """The elements that a wheel at each detection point reaches."""
        reached: dict[str, list[Element]] = {}
        for element in self.elements.values():
            for point in element.point_ids:
                reached.setdefault(point, []).append(element)
        return reached

    @property
    def packages(self) -> list[str]:
        """The functional packages that the elements and commands imply."""
        claimed = {
            "AC": bool(self.axle_counter),
            "TC": bool(self.track_circuit),
            "TDP": bool(self.tdp),
            "FC-P": any(section.sweeps for section in self.axle_counter),
            "UFL": any(section.claims("interlocking", "UFL") for section in self.axle_counter),
        }
        return [package for package, is_claimed in claimed.items() if is_claimed]

    def public(self) -> dict[str, Any]:
        """What reports may show. A secret is a field with `exclude=True`."""
        return self.model_dump(mode="json", exclude_none=True)

    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
