"""Every step phrase. Importing this package registers them."""

from tds_steps import rasta
from tds_steps.phrases import (
    commands,
    device,
    failures,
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
    "commands",
    "device",
    "failures",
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
