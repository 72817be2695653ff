"""The profile as the two statements of ISO/IEC 9646.

The ICS (implementation conformance statement) says what the product claims and what not. The IXIT
(implementation extra information for testing) gives the values and links that the test used. Both are drawn
from the profile in the record, which has no secrets.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tds_core.profile.connections import Bench
from tds_core.record import DeviceClaim
from tds_reports.wording import flattened, yes_or_no

MOST_NAMED = 6

_Element = Mapping[str, Any]
_Row = tuple[str, ...]

_PACKAGES = {
    "AC": "Axle counter sections",
    "TC": "Track circuit sections",
    "TDP": "Train detection points",
    "FC-P": "Sweeping after FC-P or FC-P-A",
    "UFL": "Update of the filling level",
}
_COMMANDS = {
    "interlocking": ("FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"),
    "maintainer": ("FC-U", "FC-C", "DRFC"),
    "internal": ("FC-U",),
}
_SOURCES = {
    "interlocking": "the interlocking",
    "maintainer": "the maintainer",
    "internal": "the internal source",
}
_SWEEP_RULES = {
    "bench": "a trigger from outside",
    "balanced": "a balanced count",
    "declared": "a declared wheel pattern",
}
_MEANINGS = {
    "product.boot_ms": "Longest restart",
    "sci.link": "Link that carries the telegrams",
    "sci.interlocking": "Identifier of the interlocking",
    "sci.tds": "Identifier of the TDS",
    "sci.pdi_version": "Version in the version check",
    "sci.checksum": "Checksum that the device must give",
    "sci.latency_ms": "Longest time that a telegram is under way",
    "sci.grace_ms": "Limit where the specification sets none",
    "sci.no_maintenance_ms": "Con_tmax_No_Maintenance",
    "bench.link": "Link to the bench",
    "bench.command": "Program that is the bench",
    "bench.points": "The only points that the rig drives",
    "bench.operator_ops": "Operations that a person does",
    "bench.reply_timeout_ms": "Longest wait for the bench",
    "bench.clock": "Clock on which times are measured",
    "bench.latency_ms": "Uncertainty of the instant of a stimulus",
    "diagnostics.link": "OPC UA server",
    "diagnostics.version": "Version of Eu.Doc.81",
}


@dataclass(frozen=True, slots=True)
class Listing:
    title: str
    columns: _Row
    rows: Sequence[_Row]


def ics(device: DeviceClaim) -> list[Listing]:
    profile = device.profile
    version = profile.get("diagnostics", {}).get("version")
    general = [
        *((f"Package {key}: {title}", key in device.packages) for key, title in _PACKAGES.items()),
        *((f"Diagnostics by Eu.Doc.81 v{each}", each == version) for each in ("4.2", "4.0")),
        ("SCI-TDS over RaSTA", profile.get("sci", {}).get("link") == "rasta"),
    ]
    options = []
    for what, kind, has in _options():
        elements = profile.get(kind, [])
        names = [str(element.get("id")) for element in elements if has(element)]
        options.append((what, yes_or_no(bool(names)), _some(names, len(elements))))
    return [
        Listing(
            "Packages and interfaces", ("Item", "Claimed"), [(what, yes_or_no(has)) for what, has in general]
        ),
        Listing("Options", ("Item", "Claimed", "For"), options),
    ]


def ixit(device: DeviceClaim) -> list[Listing]:
    profile = device.profile
    sections = profile.get("axle_counter", [])
    listings = [
        Listing("Links and limits", ("Key of the profile", "Value", "Meaning"), list(_settings(profile))),
        _by_key(
            "Axle counter sections: timers in ms",
            sections,
            id="Section",
            variant="Variant",
            inhibition_ms="Inhibition",
            notification_delay_ms="Notification delay",
            sweep_min_ms="Shortest sweep",
            sweep_max_ms="Longest sweep",
            sweep_success="Sweep rule",
        ),
        Listing(
            "Axle counter sections: detection points",
            ("Section", "Points, each with the direction that enters"),
            [(str(section.get("id")), _points(section)) for section in sections],
        ),
        Listing(
            "Axle counter sections: commands",
            ("Sections", *map(str.capitalize, _COMMANDS)),
            _commands(sections),
        ),
        _by_key(
            "Axle counter sections: declared wheel patterns",
            [section for section in sections if section.get("sweep_succeeds")],
            id="Section",
            sweep_succeeds="A sweep succeeds with",
            sweep_fails="A sweep fails with",
        ),
        _by_key(
            "Track circuit sections",
            [
                section if section.get("pom") else {**section, "vacant_without_power": None}
                for section in profile.get("track_circuit", [])
            ],
            id="Section",
            pom="POM",
            vacant_without_power="Proves vacancy after a POM failure",
        ),
        _by_key(
            "Train detection points: timers in ms",
            profile.get("tdp", []),
            id="TDP",
            point="Point",
            direction="Reports direction",
            delay_ms="Delay",
            undefined_pattern_delay_ms="Undefined pattern delay",
        ),
    ]
    return [listing for listing in listings if listing.rows]


def _options() -> Iterator[tuple[str, str, Callable[[_Element], bool]]]:
    """Yields each option's name, the kind of element that can have it, and the test for it."""

    def setting(key: str, value: object) -> Callable[[_Element], bool]:
        return lambda element: element.get(key) == value

    def command(source: str, name: str) -> Callable[[_Element], bool]:
        return lambda section: name in _commands_from(section, source)

    def sweep_rule(rule: str) -> Callable[[_Element], bool]:
        return lambda section: _sweeps(section) and section.get("sweep_success") == rule

    for variant in "AB":
        yield f"Variant {variant}", "axle_counter", setting("variant", variant)
    for source, names in _COMMANDS.items():
        for name in names:
            yield f"{name} from {_SOURCES[source]}", "axle_counter", command(source, name)
    for rule, words in _SWEEP_RULES.items():
        yield f"A sweep succeeds by {words}", "axle_counter", sweep_rule(rule)
    yield (
        "A point that is not permitted in a sweep",
        "axle_counter",
        lambda section: any(point.get("sweep_permitted") is False for point in _points_of(section)),
    )
    yield "Track circuit with POM", "track_circuit", setting("pom", True)
    yield "Track circuit without POM", "track_circuit", setting("pom", False)
    yield "TDP with direction", "tdp", setting("direction", True)
    yield "TDP without direction", "tdp", setting("direction", False)


def _settings(profile: Mapping[str, Any]) -> Iterator[_Row]:
    def below(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, Mapping):
                yield from below(f"{prefix}.{key}", value)
            elif value not in (None, []):
                yield f"{prefix}.{key}", value

    tables = {name: profile.get(name, {}) for name in ("sci", "bench", "diagnostics", "lab")}
    tables["bench"] = {**tables["bench"], "latency_ms": bench_latency_ms(profile)}
    tables["product"] = {"boot_ms": profile.get("product", {}).get("boot_ms")}
    for name, table in tables.items():
        for key, value in below(name, table):
            yield key, flattened(value), _MEANINGS.get(key, "")


def bench_latency_ms(profile: Mapping[str, Any]) -> int:
    """Returns the value that the run used. The profile holds none where the default applies."""
    return Bench.model_construct(**profile.get("bench", {})).effective_latency_ms


def _by_key(title: str, elements: Sequence[_Element], **columns: str) -> Listing:
    rows = [tuple(_cell(element.get(key)) for key in columns) for element in elements]
    return Listing(title, tuple(columns.values()), rows)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return yes_or_no(value)
    return "\u2013" if value is None else flattened(value)


def _points(section: _Element) -> str:
    return "; ".join(
        f"{point.get('id')} {point.get('inward')}"
        + ("" if point.get("sweep_permitted", True) else ", not permitted in a sweep")
        for point in _points_of(section)
    )


def _commands(sections: Sequence[_Element]) -> list[_Row]:
    """Returns one row for each set of commands, with all the sections that have it."""
    groups: dict[_Row, list[str]] = {}
    for section in sections:
        taken = tuple(
            ", ".join(name for name in names if name in _commands_from(section, source)) or "none"
            for source, names in _COMMANDS.items()
        )
        groups.setdefault(taken, []).append(str(section.get("id")))
    return [(", ".join(names), *taken) for taken, names in groups.items()]


def _commands_from(section: _Element, source: str) -> Sequence[str]:
    found: Sequence[str] = section.get("commands", {}).get(source, ())
    return found


def _points_of(section: _Element) -> Sequence[_Element]:
    found: Sequence[_Element] = section.get("points", ())
    return found


def _sweeps(section: _Element) -> bool:
    return not {"FC-P", "FC-P-A"}.isdisjoint(_commands_from(section, "interlocking"))


def _some(names: list[str], of: int) -> str:
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    return f"all {of:,}" if len(names) == of else f"{len(names):,} of {of:,}; see the IXIT"
