"""Writes the profile for a type test, from the site's own file."""

import os
from pathlib import Path
from typing import Any

from tds_conformance.profile_writing import profile_text, write_new
from tds_conformance.type_profile import type_profile
from tds_core.profile import Profile
from tds_core.profile.loading import MOST_BYTES
from tds_core.profile.timers import timer_values, timers_text
from tds_core.text import printable
from tds_core.user_files import parse_toml, read_text

_NOTE = """\
The profile for a type test: one element of each kind of behaviour, the neighbours that their cases need,
and the shortest timers that leave room for every case. Configure the device to match.
Add sci.checksum if you know that of this configuration."""
_FILE_KEYS = {
    ("sci", "rasta", "tls"): (
        "ca",
        "interlocking_certificate",
        "interlocking_key",
        "tds_certificate",
        "tds_key",
    ),
    ("diagnostics",): ("certificate", "private_key", "server_certificate", "server_private_key"),
}


def write_type_profile(site: Profile, source: Path, destination: Path) -> tuple[Path, str]:
    """Returns the file, and what to tell the user. It never overwrites another profile."""
    profile = type_profile(site)
    destination = destination / "profile.toml" if destination.is_dir() else destination
    # From the file, since a loaded profile does not give its secrets back.
    data = parse_toml(read_text(source, MOST_BYTES), str(source))
    _keep_elements(data, site, profile)
    data["sci"].pop("checksum", None)
    _move_paths(data, source.absolute(), destination.absolute())
    text = profile_text(data, _NOTE)
    if not (destination.is_file() and read_text(destination, MOST_BYTES) == text):
        write_new(destination, text)
    lines = [f"Wrote {destination}. Configure the device with these elements alone:"]
    for element in profile.elements.values():
        lines.append(f"  {element.id}: {timers_text(timer_values(element)) or 'as at the site'}")
    return destination, "\n".join(map(printable, lines))


def _keep_elements(data: dict[str, Any], site: Profile, profile: Profile) -> None:
    """Names come from the loaded profile, since the file may spell an umlaut in another way."""
    for table in ("axle_counter", "track_circuit", "tdp"):
        entries = zip(data.pop(table, ()), getattr(site, table), strict=True)
        if kept := [(entry, element.id) for entry, element in entries if element.id in profile.elements]:
            data[table] = [entry | timer_values(profile.elements[name]) for entry, name in kept]
    if site.bench.points is not None:
        data["bench"]["points"] = [point for point in site.bench.points if point in profile.at_point]
    if nodes := data.get("diagnostics", {}).get("points"):
        data["diagnostics"]["points"] = {point: nodes[point] for point in nodes if point in profile.at_point}


def _move_paths(data: dict[str, Any], source: Path, destination: Path) -> None:
    """Relative paths start at a profile's folder. A bench that is given the profile gets the new one."""
    moved = source.parent.resolve() != destination.parent.resolve()
    for names, keys in _FILE_KEYS.items() if moved else ():
        table = data
        for name in names:
            table = table.get(name, {})
        table.update({key: str(source.parent / table[key]) for key in keys if key in table})

    def word_for_new_profile(word: str) -> str:
        option, equals, value = word.rpartition("=") if word.startswith("-") else ("", "", word)
        path = source.parent / value
        if not value or not os.path.exists(path):  # unlike Path.exists, it takes any word
            return word
        if path.samefile(source):
            return option + equals + (str(destination) if os.path.isabs(value) else destination.name)
        return option + equals + str(path) if moved and path.is_file() else word

    if "command" in data["bench"]:
        data["bench"]["command"] = list(map(word_for_new_profile, data["bench"]["command"]))
