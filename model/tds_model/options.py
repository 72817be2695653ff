"""The ways in which a device may differ from the reference and still conform."""

from dataclasses import dataclass

from tds_core.telegrams import Disturbance, Trigger


@dataclass(frozen=True, slots=True)
class Options:
    """Each default is the reference's own behaviour."""

    response_delay_ms: int = 0  # everything that it sends leaves this much later
    wheel_poll_ms: int = 0  # it notices wheels only at multiples of this time
    boot_ms: int = 0
    initialisation_ms: int = 0  # between the last initial status and Msg_Initialisation_Completed
    announces_going_down: bool = True  # Msg_PDI_Not_Available before it drops the connection
    keeps_connection_in_fallback: bool = False
    without_ops: frozenset[str] = frozenset()
    without_events: frozenset[str] = frozenset()

    # The other readings that the rulings accept. An option picks the edit of the same name in `readings`.
    status_before_failed: bool = False
    keeps_filling_level: bool = False  # OP-06
    intermediate_statuses: bool = False  # OP-07
    status_under_sweep: bool = False  # OP-08
    sweep_holds_occupancy: bool = False  # OP-10
    broken_sweep_holds_occupancy: bool = False  # OP-11
    sweep_cuts_delay_short: bool = False  # OP-12
    timers_block_ack_and_cancel: bool = False  # OP-13
    able_after_cancel: bool = False  # OP-14
    failed_by_last_command: bool = False  # OP-16
    rejects_unconfigured: bool = False  # OP-18
    expiry_is_a_passing: bool = False  # OP-19
    pattern_is_a_passing: bool = False  # OP-21
    zero_level_after_clear: bool = False  # OP-22
    unsigned_filling_level: bool = False  # OP-22
    instant_timeout_hides_train: bool = False  # OP-23
    reports_in_reverse: bool = False  # OP-25
    holds_changes_until_established: bool = False  # OP-26
    copies_every_status: bool = False  # OP-27
    track_circuit_failure: tuple[Disturbance, Trigger] = (
        Disturbance.TECHNICAL,
        Trigger.NOT_APPLICABLE,
    )  # OP-29
    track_circuit_level: int = 0  # OP-30
    status_for_each_input: bool = False  # OP-31
    repeats_disturbed: bool = False  # OP-33


PERMITTED_VARIANTS: dict[str, Options] = {
    "answers after 450 ms": Options(response_delay_ms=450),
    "notices wheels every 250 ms": Options(wheel_poll_ms=250),
    "boots in 90 s": Options(boot_ms=90_000),
    "drops the connection unannounced": Options(announces_going_down=False),
    "keeps the connection in fallback": Options(keeps_connection_in_fallback=True),
    "status before failed": Options(status_before_failed=True),
    "OP-06 keeps the filling level": Options(keeps_filling_level=True),
    "OP-07 intermediate statuses": Options(intermediate_statuses=True),
    "OP-08 status under the sweep": Options(status_under_sweep=True),
    "OP-10 stays occupied under a sweep": Options(sweep_holds_occupancy=True),
    "OP-11 stays occupied after a broken sweep": Options(broken_sweep_holds_occupancy=True),
    "OP-12 a sweep cuts the delay short": Options(sweep_cuts_delay_short=True),
    "OP-13 timers block ACK and Cancel": Options(timers_block_ack_and_cancel=True),
    "OP-14 able after Cancel": Options(able_after_cancel=True),
    "OP-16 failed by the last command": Options(failed_by_last_command=True),
    "OP-18 rejects what is not configured": Options(rejects_unconfigured=True),
    "OP-19 an expiry is a passing": Options(expiry_is_a_passing=True),
    "OP-21 a pattern is a passing": Options(pattern_is_a_passing=True),
    "OP-22 level 0 after a forced clear": Options(zero_level_after_clear=True),
    "OP-22 level without its sign": Options(unsigned_filling_level=True),
    "OP-23 an instant timeout hides the train": Options(instant_timeout_hides_train=True),
    "OP-25 reports in reverse": Options(reports_in_reverse=True),
    "OP-26 sends changes while initialising": Options(initialisation_ms=300),
    "OP-26 holds changes until established": Options(
        initialisation_ms=300, holds_changes_until_established=True
    ),
    "OP-27 copies every status": Options(copies_every_status=True),
    "OP-29 technical in both fields": Options(
        track_circuit_failure=(Disturbance.TECHNICAL, Trigger.TECHNICAL_FAILURE)
    ),
    "OP-29 technical in the trigger": Options(
        track_circuit_failure=(Disturbance.NOT_APPLICABLE, Trigger.TECHNICAL_FAILURE)
    ),
    "OP-30 no filling level": Options(track_circuit_level=0xFFFF),
    "OP-31 a status for each input": Options(status_for_each_input=True),
    "OP-33 repeats disturbed": Options(repeats_disturbed=True),
}
"""Devices that are unlike the reference, and must pass every case that it passes."""
