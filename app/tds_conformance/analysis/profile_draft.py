"""Starts a profile with all that a capture shows, and says which values are only examples."""

import math
from pathlib import Path
from typing import Any

from tds_adapters.capture.reading import read_captures
from tds_conformance.profile_writing import template_with
from tds_core.captured import CapturedLink, Carries, RastaFacts
from tds_core.errors import UsageError
from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_core.profile.rasta import PRESETS
from tds_oracle.sci_only.device import DeviceJudgement, learn_from_link
from tds_oracle.sci_only.elements import ElementResult
from tds_reports.wording import listed

_COMMANDS = ("FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL")
# For each timer: an example that the capture cannot contradict, its step, its least and its greatest value.
_TIMERS = {
    "inhibition_ms": (100, 100, 100, 10_000),
    "notification_delay_ms": (100, 100, 100, 10_000),
    "sweep_max_ms": (7_200_000, 1000, 0, 7_200_000),
    "delay_ms": (0, 100, 0, 10_000),
    "undefined_pattern_delay_ms": (0, 100, 0, 10_000),
}


def draft_profile(source: Path) -> tuple[str, list[str]]:
    """The text of the profile, and what to tell the user."""
    capture, links = read_captures([source])
    devices = [
        (link, judgement)
        for link, stretches in links
        if link.carries is Carries.TDS
        for judgement in learn_from_link(link, stretches)
        if judgement.elements
    ]
    if not devices:
        held = listed(list(dict.fromkeys(link.content for link in capture.links)), 5, "; ")
        held = held or ("only TLS, which is encrypted" if capture.tls else "no RaSTA and no SCI")
        raise UsageError(f"{source}: no element of a TDS sends anything in this capture; it holds {held}")
    link, judgement = max(devices, key=lambda device: sum(map(len, device[1].turns)))
    notes = [remark for file in capture.files for remark in file.remarks]
    if others := [
        other.parties.tds or "one without a name" for _, other in devices if other is not judgement
    ]:
        notes.append(
            f"This is the device with the most telegrams. The capture also shows: {listed(others, 5)}."
        )
    data: dict[str, Any] = {"sci": _sci(link, judgement, notes), "bench": {"clock": "real"}}
    if link.rasta:
        data["sci"]["rasta"] = _rasta(link, link.rasta, notes)
    for name, result in judgement.elements.items():
        data.setdefault(result.kind, []).append(_element(name, result, notes))
    notes.append("[product], [bench] and the detection points hold example values; enter your own.")
    summary = f"Elements found: {len(judgement.elements)}."
    return template_with(data, "\n".join([f"Started from the capture {source.name}.", *notes])), [
        summary,
        *notes,
    ]


def _sci(link: CapturedLink, judgement: DeviceJudgement, notes: list[str]) -> dict[str, Any]:
    parties = judgement.parties
    address = (
        "rasta" if link.rasta else f"tcp://{link.channels[0].tds}" if link.transport == "tcp" else "bench"
    )
    sci = {"link": address, "interlocking": parties.interlocking, "tds": parties.tds}
    sci |= {"checksum": parties.checksums[-1]} if parties.checksums and parties.checksums[-1] else {}
    found: dict[str, Any] = sci | {"pdi_version": parties.pdi_version}
    if missing := [f"sci.{key}" for key, value in found.items() if value is None]:
        notes.append(f"The capture has no version check, so these are examples: {listed(missing)}.")
    return {key: value for key, value in found.items() if value is not None}


def _rasta(link: CapturedLink, facts: RastaFacts, notes: list[str]) -> dict[str, Any]:
    channels = [{"interlocking": each.interlocking, "tds": each.tds} for each in link.channels[:4]]
    table: dict[str, Any] = {
        "transport": link.transport,
        "interlocking_id": facts.identifiers["EIL"],
        "tds_id": facts.identifiers["TDS"],
        "channels": _distinct(channels),
        "safety_code": facts.safety_code,
        "check_code": facts.check_code or "A",
    }
    if any(connection.opened_by == "TDS" for connection in link.connections):
        table["client"] = "tds"
    if facts.version and facts.version.isascii() and facts.version.isdigit():
        table["version"] = facts.version
    if facts.nsendmax and facts.nsendmax <= 1000:
        table |= {"nsendmax": facts.nsendmax, "mwa": min(10, facts.nsendmax)}
    intervals = [beats.interval_ms for beats in facts.heartbeats.values() if beats.interval_ms]
    if intervals and 10 <= (th_ms := int(round(min(intervals), -1))) <= 10_000:
        table |= {"th_ms": th_ms, "tmax_ms": max(PRESETS["standard"]["tmax_ms"], 3 * th_ms)}
        notes.append("sci.rasta.tmax_ms is not sent; check it.")
    if facts.safety_code != "none" and not facts.initial_values:
        notes.append("The safety code has the project's own initial values: add sci.rasta.md4_initial.")
    if not facts.check_code:
        notes.append("None of the check codes A to E fits, so sci.rasta.check_code is an example.")
    return table


def _distinct(channels: list[dict[str, str]]) -> list[dict[str, str]]:
    """A TCP client's port changes, so one channel may have been seen several times."""
    taken: set[str] = set()
    kept = []
    for channel in channels:
        fixed = {address for address in channel.values() if not address.endswith(":0")}
        if taken.isdisjoint(fixed):
            kept.append(channel)
            taken |= fixed
    return kept


def _element(name: str, result: ElementResult, notes: list[str]) -> dict[str, Any]:
    measured: list[str] = []
    examples: list[str] = []

    def shown(key: str, values: list[Any], example: Any) -> dict[str, Any]:
        if len(set(values)) != 1:
            examples.append(key)
        return {key: values[0] if len(set(values)) == 1 else example}

    def timer(key: str) -> dict[str, int]:
        example, step, least, most = _TIMERS[key]
        ms = result.proven.timers.get(key, math.inf)
        (measured if ms < most + step else examples).append(key)
        return {key: max(least, min(most, round(ms / step) * step)) if ms < most + step else example}

    table: dict[str, Any] = {"id": name}
    possible = result.configurations
    if result.kind == "track_circuit":
        table |= shown("pom", [each.pom for each in possible if isinstance(each, TrackCircuit)], False)
    elif result.kind == "tdp":
        table |= {"point": f"{name}-DP"}
        table |= shown("direction", [each.direction for each in possible if isinstance(each, Tdp)], True)
        table |= timer("delay_ms") | timer("undefined_pattern_delay_ms")
    else:
        sections = [each for each in possible if isinstance(each, AxleCounter)]
        table |= shown("variant", [each.variant for each in sections], "A") | timer("inhibition_ms")
        has_no_delay = sections and not any(each.notification_delay_ms for each in sections)
        table |= {"notification_delay_ms": 0} if has_no_delay else timer("notification_delay_ms")
        table["points"] = [
            {"id": f"{name}-DP1", "inward": "reference"},
            {"id": f"{name}-DP2", "inward": "against"},
        ]
        commands = [command for command in _COMMANDS if command in result.proven.executed]
        table["commands"] = {"interlocking": commands, **_local_commands(result)}
        if {"FC-P", "FC-P-A"} & set(commands):
            table |= {"sweep_min_ms": 0} | timer("sweep_max_ms") | {"sweep_success": "bench"}
            examples += ["sweep_min_ms", "sweep_success"]
    remarks = [f"{listed(measured)} measured (too long if unseen wheels came between)"] * bool(measured)
    remarks += [f"{listed(examples)} not shown (example values)"] * bool(examples)
    remarks += ["it may take more commands than were seen"] * (result.kind == "axle_counter")
    remarks += ["the maintainer's FC-U may have been FC-C"] * (("FC-U", "maintainer") in result.proven.local)
    notes += [f"{name}: {remark}." for remark in remarks]
    return table


def _local_commands(result: ElementResult) -> dict[str, list[str]]:
    seen = result.proven.local
    return {
        "maintainer": [command for command in _COMMANDS if (command, "maintainer") in seen],
        "internal": [command for command in _COMMANDS if (command, "internal") in seen],
    }
