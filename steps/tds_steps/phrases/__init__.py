"""Every step phrase. Importing this package registers them."""

from tds_steps import rasta
from tds_steps.diagnostics import phrases as diagnostics
from tds_steps.phrases import (
    any_state,
    commands,
    device,
    failures,
    findings,
    pdi,
    section_reports,
    section_states,
    tdp,
    timing,
    track_circuit,
    wheels,
    wrappers,
)

__all__ = [
    "any_state",
    "commands",
    "device",
    "diagnostics",
    "failures",
    "findings",
    "pdi",
    "rasta",
    "section_reports",
    "section_states",
    "tdp",
    "timing",
    "track_circuit",
    "wheels",
    "wrappers",
]
