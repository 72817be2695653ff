"""The profiles of a run as TOML files in `test-basis/`. They come from the record, which has no secrets."""

from collections.abc import Iterator

from tds_core.profile.writing import toml_text
from tds_core.record import Run
from tds_reports.folder import BASIS


def profile_copies(run: Run) -> Iterator[tuple[str, str]]:
    """Yields each file's path in the evidence folder, and its text."""
    for number, device in enumerate(run.start.devices, 1):
        if not device.profile_digest:  # a capture was analysed without a profile
            continue
        profile = dict(device.profile)
        diagnostics = profile.get("diagnostics", {})
        if diagnostics.get("security_policy") == "None":  # the record has this default, but a file may not
            profile["diagnostics"] = diagnostics | {"security_mode": None}
        note = (
            f"The profile of {device.name} as the run used it, with its defaults filled in.\n"
            "Keys, initial values, a plug-in's options and other secrets are left out."
        )
        yield f"{BASIS}/profile{f'-{number}' if number > 1 else ''}.toml", toml_text(profile, note)
