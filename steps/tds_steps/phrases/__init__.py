"""Every step phrase. Importing this package registers them."""

from tds_steps.phrases import (
    any_state,
    commands,
    cross_wiring,
    device,
    failures,
    monitored,
    pdi,
    preconditions,
    rasta,
    section_reports,
    section_states,
    site,
    tdp,
    timing,
    track_circuit,
    wheels,
    wrappers,
)
from tds_steps.phrases import diagnostics as diagnostics

__all__ = [
    "any_state",
    "commands",
    "cross_wiring",
    "device",
    "diagnostics",
    "failures",
    "monitored",
    "pdi",
    "preconditions",
    "rasta",
    "section_reports",
    "section_states",
    "site",
    "tdp",
    "timing",
    "track_circuit",
    "wheels",
    "wrappers",
]
