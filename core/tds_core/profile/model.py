"""The profile as a whole."""

import hashlib
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from tds_core.profile.connections import Bench, Sci
from tds_core.profile.diagnostics import Diagnostics
from tds_core.profile.elements import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.secrets import Secrets, public_command, public_link
from tds_core.profile.table import Table
from tds_core.profile.values import FreeForm, wire_name
from tds_core.user_files import BadKey, did_you_mean, quoted

if TYPE_CHECKING:
    from tds_core.telegrams import Telegram

MOST_ELEMENTS = 2000
_ELEMENT_KEYS = ("axle_counter", "track_circuit", "tdp")
_AnyTelegram = TypeVar("_AnyTelegram", bound="Telegram")
_Label = Annotated[str, Field(max_length=1000)]


class Product(Table):
    """What is under test, as reports name it."""

    vendor: _Label
    name: _Label
    version: _Label
    kind: Literal["hardware", "software"] | None = None
    boot_ms: int = Field(default=120_000, ge=0, le=3_600_000)


class Profile(Table):
    """What a product claims, and how the suite reaches it."""

    format: Literal[1]
    product: Product
    sci: Sci
    bench: Bench
    lab: FreeForm = Field(default_factory=dict)
    diagnostics: Diagnostics | None = None
    axle_counter: tuple[AxleCounter, ...] = ()
    track_circuit: tuple[TrackCircuit, ...] = ()
    tdp: tuple[Tdp, ...] = ()
    _folder: Path = PrivateAttr(default=Path())

    @model_validator(mode="before")
    @classmethod
    def _check_outline(cls, data: Any) -> Any:
        """Refuses a profile whose format or size is wrong, before its details are checked."""
        if not isinstance(data, dict):
            return data
        version = data.get("format", 1)
        if version != 1 or type(version) is not int:
            raise BadKey(
                f"must be 1, the only format that this release reads, not {quoted(version)}", "format"
            )
        count = 0
        for key in _ELEMENT_KEYS:
            entries = data.get(key, ())
            if not isinstance(entries, list | tuple):
                raise BadKey(f"must be a list of tables; start each with [[{key}]], in double brackets", key)
            count += len(entries)
        if count > MOST_ELEMENTS:
            raise ValueError(f"has {count} elements, more than the limit of {MOST_ELEMENTS}")
        return data

    @model_validator(mode="after")
    def _check_identifiers(self) -> Self:
        if not (self.axle_counter or self.track_circuit or self.tdp):
            raise ValueError("declares no element; add an [[axle_counter]], a [[track_circuit]] or a [[tdp]]")
        taken = {wire_name(self.sci.interlocking): "sci.interlocking"}
        for key in _ELEMENT_KEYS:
            for index, element in enumerate(getattr(self, key)):
                name = wire_name(element.id)
                if name == wire_name(self.sci.tds) and element.id != self.sci.tds:
                    taken[name] = "sci.tds"
                if name in taken:
                    cause = f"{quoted(element.id)} is a duplicate: in a telegram it equals {taken[name]}"
                    raise BadKey(cause, key, index, "id")
                taken[name] = f"{key}[{index + 1}].id"
        return self

    @model_validator(mode="after")
    def _check_bench(self) -> Self:
        sci, bench = self.sci, self.bench
        if bench.clock == "virtual" and sci.link != "bench":
            raise BadKey(
                '"virtual" needs sci.link = "bench", as only the bench knows the time', "bench", "clock"
            )
        if bench.clock == "virtual" and self.product.kind == "hardware":
            raise BadKey('"hardware" cannot run on bench.clock = "virtual"', "product", "kind")
        if sci.link == "bench" and bench.link == "operator":
            raise BadKey(
                'a person (bench.link = "operator") cannot carry telegrams; name a link', "sci", "link"
            )
        if sci.link == bench.link:
            raise BadKey('is the same as bench.link; if the bench carries SCI, write "bench"', "sci", "link")
        for index, point in enumerate(bench.points or ()):
            if point not in self.at_point:
                cause = f"{quoted(point)} is no point of any element{did_you_mean(point, self.at_point)}"
                raise BadKey(cause, "bench", "points", index)
        return self

    @model_validator(mode="after")
    def _note_folder(self, info: ValidationInfo) -> Self:
        self._folder = (info.context or {}).get("folder", self._folder)
        return self

    def __copy__(self) -> Self:
        """Copies the profile without its cached values, because the copy may be given other elements."""
        copied = super().__copy__()
        for cached in ("elements", "at_point", "_spellings"):
            vars(copied).pop(cached, None)
        return copied

    @property
    def folder(self) -> Path:
        """Where the profile lies. Relative paths in it start here, and `bench.command` runs here."""
        return self._folder

    def respell(self, telegram: _AnyTelegram) -> _AnyTelegram:
        """A decoded telegram with its identifiers as this profile writes them, final underscores too."""
        if not self._spellings:
            return telegram
        sender, receiver = (self._spellings.get(name, name) for name in (telegram.sender, telegram.receiver))
        return replace(telegram, sender=sender, receiver=receiver)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        names = (self.sci.interlocking, self.sci.tds, *self.elements)
        return {wire_name(name): name for name in names if name.endswith("_")}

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

    @property
    def sci_latency_ms(self) -> int:
        """The longest that a telegram is under way. A tunnel adds the latency of the bench."""
        return self.sci.latency_ms + (self.bench.effective_latency_ms if self.sci.link == "bench" else 0)

    def public(self) -> dict[str, Any]:
        """What reports may show. Keys with `exclude=True` and all that `secrets` covers are left out."""
        shown = self.model_dump(mode="json", exclude_none=True, exclude={"bench": {"options"}})
        shown["bench"]["command"] = public_command(self.bench.command)
        for key, link in self._links().items():
            table, _, name = key.partition(".")
            shown[table][name] = public_link(link)
        return shown

    def secrets(self) -> Secrets:
        return Secrets(self._links(), self.bench)

    def _links(self) -> dict[str, str]:
        links = {"sci.link": self.sci.link, "bench.link": self.bench.link}
        if self.diagnostics:
            links["diagnostics.link"] = self.diagnostics.link
            if self.diagnostics.reverse_connect:
                links["diagnostics.reverse_connect"] = self.diagnostics.reverse_connect
        return links

    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
