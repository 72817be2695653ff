"""The TDS-side state machines of Eu.Doc.43 v4.2, with the repairs that the rulings require."""

from tds_core.telegrams import NO_FILLING_LEVEL, Ability, Trigger
from tds_model.machines.commands import FROM_INTERLOCKING, FROM_INTERNAL, FROM_MAINTAINER, HANDLING
from tds_model.machines.connection import ESSENTIAL_STATES, PDI_PROCEDURE, REPORT_STATUS
from tds_model.machines.counting import ABILITY, OCCUPANCY, TIMERS
from tds_model.machines.reporting import REPORT_SECTION
from tds_model.machines.sweeping import SWEEPING_PROCESS
from tds_model.machines.tdp import OBSERVE_TDP, REPORT_TDP
from tds_model.machines.track_circuit import OBSERVE_TRACK_CIRCUIT, REPORT_TRACK_CIRCUIT
from tds_model.tables import ElementModel, Tables

TABLES = Tables(
    axle_counter=ElementModel(
        (
            FROM_INTERLOCKING,
            FROM_MAINTAINER,
            FROM_INTERNAL,
            HANDLING,
            SWEEPING_PROCESS,
            OCCUPANCY,
            TIMERS,
            ABILITY,
            REPORT_SECTION,
        ),
        variables={
            "variant": "A",
            "commands": frozenset(),
            "inhibition_ms": 0,
            "notification_delay_ms": 0,
            "sweep_min_ms": 0,
            "sweep_max_ms": 0,
            "failure": False,
            "occupancy": None,
            "count": 0,
            "filling_level": 0,
            "last_wheel_out": False,
            "monitoring": False,
            "able": False,
            "sweeping": False,
            "process": None,
            "sweep_command": None,
            "trigger": Trigger.NOT_APPLICABLE,
        },
        transient={"reported_level": NO_FILLING_LEVEL},
    ),
    track_circuit=ElementModel(
        (OBSERVE_TRACK_CIRCUIT, REPORT_TRACK_CIRCUIT),
        variables={
            "pom_used": False,
            "failure": False,
            "occupancy_detected": False,
            "power_failure": False,
            "occupancy": None,
            "pom": None,
            "ability": Ability.UNABLE,
        },
        transient={},
    ),
    tdp=ElementModel(
        (OBSERVE_TDP, REPORT_TDP),
        variables={
            "without_direction": False,
            "delay_ms": 0,
            "undefined_pattern_delay_ms": 0,
            "failure": False,
            "passing": None,
            "direction": None,
        },
        transient={},
    ),
    connection=ElementModel(
        (ESSENTIAL_STATES, PDI_PROCEDURE, REPORT_STATUS),
        variables={
            "version": 1,
            "checksum": b"",
            "boot_ms": 0,
            "no_maintenance_ms": 0,
            "essential": "NO_OPERATING_VOLTAGE",
            "axle_counter_reported": False,
            "track_circuit_reported": False,
            "tdp_reported": False,
        },
        transient={},
    ),
)
