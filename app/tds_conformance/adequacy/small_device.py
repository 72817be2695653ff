"""The small device on which mutants of the connection meet the search and the generated tests."""

from functools import cache
from typing import Any

from tds_core.profile import Profile
from tds_model.options import Options

ELEMENTS: dict[str, dict[str, Any]] = {
    "axle_counter": {
        "id": "S",
        "variant": "A",
        "inhibition_ms": 500,
        "notification_delay_ms": 0,
        "points": [{"id": "P1", "inward": "reference"}, {"id": "P2", "inward": "against"}],
        "commands": {"interlocking": ["FC-U"], "maintainer": ["FC-U"]},
    },
    "track_circuit": {"id": "TC", "pom": False},
    "tdp": {
        "id": "TDP",
        "point": "P3",
        "direction": True,
        "delay_ms": 500,
        "undefined_pattern_delay_ms": 500,
    },
}

# A fault in booting or in fallback mode shows only if that takes time, or leaves the safe connection up.
HABITS = (Options(boot_ms=2000, keeps_connection_in_fallback=True), Options())


@cache
def small_profile(*kinds: str) -> Profile:
    """With one element of each of these kinds."""
    return Profile.model_validate(
        {
            "format": 1,
            "product": {"vendor": "tds-conformance", "name": "Small TDS", "version": "1"},
            "sci": {
                "link": "bench",
                "interlocking": "EIL",
                "tds": "SMALL",
                "pdi_version": 1,
                "checksum": "01",
                "no_maintenance_ms": 3000,
                "grace_ms": 500,
            },
            "bench": {"link": "stdio", "command": ["unused"], "clock": "virtual"},
            **{kind: [ELEMENTS[kind]] for kind in kinds},
        }
    )
