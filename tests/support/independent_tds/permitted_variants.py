"""Ways to be correct and yet unexpected. None of them may earn a `fail` or an `error`."""

# Delays would add up past a limit, so a device has at most one of these.
PACES = {
    "slow_output": "every message leaves 450 ms late",
    "output_at_the_limit": "every message leaves after exactly the 500 ms allowed",
    "cyclic_output": "messages leave in a cycle of 470 ms",
    "slow_input": "every stimulus is noticed 450 ms late",
    "polled_wheels": "wheels are collected every 250 ms",
    "polled_point_by_point": "each detection point is polled every 250 ms, in a phase of its own",
    "slow_commands": "commands take 450 ms and wheels none",
    "slow_wheels": "wheels take 450 ms and commands none",
    "input_at_the_limit": "every stimulus is noticed after exactly the 500 ms allowed",
    "jitter": "stimuli and messages keep their order, and each takes anything up to 250 ms",
    "slow_interlocking_side": "telegrams leave 450 ms after the maintainer's messages",
    "statuses_settle_slowly": "OP-07: a status follows an intermediate one after 400 ms",
    "circuit_debounced": "a track circuit has to be free for 690 ms before it is noticed",
    "late_timers": "every timer runs 400 ms over (OP-24)",
    "circuit_vacant_at_the_limit": "a track circuit takes 690 of its 700 ms to report vacant",
    "elements_keep_own_pace": "an element's telegrams take 0, 240 or 480 ms, and overtake those of others",
    "timers_on_a_tick": "timers end on the next tick of a 480 ms cycle (OP-24)",
    "answers_at_end_of_grace": "what has no stated limit is answered after exactly the 2 s allowed (OP-24)",
    "repair_needs_self_test": "a failure shows at once, its end after a self-test of 1.9 s (OP-24)",
    "scan_cycle": "OP-24: inputs are latched every 200 ms, and outputs written every 250 ms",
    "batched_output": "OP-24: messages are gathered for 350 ms from the first, and leave together",
    "narrow_line": "OP-24: messages leave 60 ms apart, none later than 480 ms",
    "line_dozes": "OP-24: the first message after 3 s of silence takes 490 ms, the others none",
    "vacant_held_back": "OP-24: an axle counter's vacant takes 480 ms, every other status none",
    "slow_rejections": "OP-24: a rejection takes 490 ms, a status none",
    "timers_overrun_unevenly": "OP-24: each run of a timer is from 0 to 450 ms too long",
    "local_commands_polled": "OP-24: the maintainer's and the internal commands are read every 400 ms",
    "maintainer_display_cycle": "OP-24: the maintainer's messages leave once a second",
}

STARTS = {
    "found_off": "is found switched off",
    "found_in_fallback": "is found in fallback",
    "found_booting": "is found booting",
    "found_failed": "is found with every element failed and every track circuit occupied",
    "found_mid_sweep": "is found connected and sweeping, with a clock of seventy years",
}

# These make some cases inconclusive, and rightly so.
BENCH_LIMITS = {
    "no_maintainer_events": "the bench does not show the maintainer's messages",
    "no_reset": "the bench lacks `reset`",
    "no_power": "the bench lacks `power`",
    "no_fallback": "the bench lacks `fallback`",
    "no_state": "the bench lacks `state`",
    "no_failure": "the bench lacks `failure`",
    "no_maintainer": "the bench lacks `maintainer`",
    "no_internal": "the bench lacks `internal`",
    "no_sweep_successful": "the bench lacks `sweep_successful`",
    "no_track_circuit": "the bench lacks `track_circuit`",
    "fallback_unsupported": "the bench offers `fallback` and then answers `unsupported`",
    "failure_unsupported": "the bench offers `failure` and then answers `unsupported`",
    "power_unsupported": "the bench offers `power` and then answers `unsupported`",
    "undefined_pattern_unsupported": "the bench answers `unsupported` to an undefined pattern",
}

HABITS = {
    "unhurried_answers": "what has no stated limit is answered after 1.5 s (OP-24)",
    "failure_noticed_late": "a critical failure and its end are noticed after 1.4 s (OP-24)",
    "late_maintainer": "the maintainer's messages come after 1.5 s",
    "failed_message_late": "the failure of a sweep is sent after 1.4 s",
    "reset_ignored_while_booting": "a reset does nothing while the device boots",
    "affected_strangers": "`affected` also lists the element itself and one that is not declared",
    "slow_boot": "boots in 90 s",
    "instant_boot": "boots in no time",
    "connects_before_ready": "accepts the connection 8 s before it is ready for PDI",
    "announces_reset": "sends Msg_PDI_Not_Available before a reset",
    "drop_noticed_late": "the end of the connection shows 400 ms after the device went down",
    "fallback_only_drops": "drops the connection in fallback without a word",
    "fallback_only_announces": "sends Msg_PDI_Not_Available in fallback and keeps the connection",
    "failures_come_in_pairs": "two elements share a card and fail together, listed under `affected`",
    "additional_information": "sends Msg_Additional_Information at every wheel",
    "undeclared_elements": "reports elements that the profile does not declare",
    "unknown_keys_and_events": "the bench adds keys and events of its own",
    "upper_case_hex": "the bench writes hex in capitals",
    "empty_checksum": "the version check carries no checksum",
    "longest_checksum": "the version check carries 255 bytes of checksum",
    "checksum_on_mismatch": "a mismatch carries the checksum, as in Eu.Doc.119's state machine",
    "one_reset_reason": "Msg_Reset_PDI always names a formal error",
    "shortest_maintenance_wait": "Con_tmax_No_Maintenance is 1 s",
    "longest_maintenance_wait": "Con_tmax_No_Maintenance is 30 s",
    "copies_everything": "the maintainer also gets the initial report and the answer to a UFL",
    "failed_before_status": "the failure of a sweep is sent before the status",
    "level_outlasts_restart": "OP-06: the old filling level after a boot or a repair",
    "intermediate_statuses": "OP-07: OU before T, DU before DA, OA before V",
    "status_under_sweep_before_vacant": "OP-08: the status under the sweep comes before V",
    "never_vacant_under_sweep": "OP-10: a balanced count under a sweep stays occupied",
    "broken_sweep_stays_occupied": "OP-11: OA after I when the last axle breaks the sweep",
    "sweep_waits_for_delay": "OP-12: success during the delay gives OU, and V after the delay",
    "timers_block_ack_and_cancel": "OP-13: ACK is rejected during I and D, Cancel during D",
    "able_after_cancelled_acknowledgement": "OP-14: Cancel in WA always gives able",
    "failure_named_after_last_command": "OP-16: the failed message follows the last command",
    "rejects_unconfigured": "OP-18: a command that is not configured is rejected",
    "rejects_unconfigured_as_technical": "OP-18: the same, with a technical reason",
    "expiry_blames_the_wheel": "OP-19: the end of I always carries PassingDetected",
    "pattern_always_sets_trigger": "OP-21: an undefined pattern always stores PassingDetected",
    "level_zero_in_forced_vacant": "OP-22: filling level 0 in the V after a forced clear",
    "negative_level_as_zero": "OP-22: a negative count reads 0",
    "negative_level_as_65535": "OP-22: a negative count reads 65535",
    "zero_maximum_hides_train": "OP-23: with Tmax = 0 no ST comes before the timeout",
    "reports_in_reverse": "OP-25: the initial report starts with the last element",
    "slow_report": "OP-26: the initial report takes 200 ms an element",
    "very_slow_report": "OP-26: the initial report takes 1.4 s an element",
    "holds_changes_until_established": "OP-26: a change waits for the end of the initial report",
    "copies_without_pdi": "OP-27: the maintainer gets statuses without a PDI connection",
    "circuit_copies": "OP-27: the maintainer gets the statuses of track circuits",
    "circuit_failure_in_both": "OP-29: (Technical, TechnicalFailure)",
    "circuit_failure_in_trigger": "OP-29: (NotApplicable, TechnicalFailure)",
    "circuit_level_65535": "OP-30: a track circuit's filling level is 65535",
    "circuit_inputs_one_by_one": "OP-31: two changes give an occupied status in between",
    "tdp_repeats_disturbed": "OP-33: a failure repeats Disturbed",
    "tdp_takes_any_wheel": "OP-34: a TDP without direction also takes wheels that have one",
    "boot_time_varies": "each boot takes another time, from 1 ms to 119 s",
    "announces_power_off": "sends Msg_PDI_Not_Available as the supply fails (Eu.Doc.20)",
    "additional_information_from_tds": "sends Msg_Additional_Information under the TDS's identifier",
    "lookalike_strangers": "undeclared sections, named like declared ones, turn vacant at every wheel",
    "occupied_before_disturbed": "OP-07: OU comes between V and DU",
    "circuit_resets_pdi": "OP-18: a command to a track circuit is answered by Msg_Reset_PDI",
    "takes_stimuli_at_end_of_boot": "OP-28: wheels and commands of the last 500 ms of a boot are taken",
    "short_boot": "boots in 300 ms",
    "reports_in_any_order": "OP-25: every initial report has another order",
    "pause_before_report": "OP-24, OP-25: the statuses follow Msg_Start_Initialisation after 1.2 s",
    "cold_boot_slower": "OP-28, `boot_ms`: boots in 100 s after a power cut, and in 1.2 s after a reset",
    "boot_near_the_limit": "OP-28, `boot_ms`: boots in 119.9 of the 120 s allowed",
    "level_outlasts_repair": "OP-06: the old filling level after a repair, and 0 after a boot",
    "ability_drops_first": "OP-07: an able section turns unable before its occupancy changes",
    "status_overtakes_trigger": "OP-07: OU or DU, with the previous change trigger, comes before WS",
    "ability_follows_end_of_sweep": "OP-07: a sweep that ends in OA or DA gives OU or DU first",
    "barred_last_axle_stays_occupied": "OP-11: OA after I at a not-permitted point, V after D at the others",
    "inhibition_blocks_ack": "OP-13: ACK is rejected during I, and carried out during D",
    "delay_blocks_cancel": "OP-13: Cancel is rejected during D, although ACK is not",
    "cancelled_acknowledgement_acts_as_drfc": "OP-14: Cancel in WA gives able, but only once I is over",
    "rejects_unconfigured_by_state": "OP-18: what is not configured is rejected, as technical while failed",
    "unknown_name_ignored": "OP-18: a command to an unknown name gets no answer",
    "expiry_after_timeout_blames_the_wheel": "OP-19: the end of I names the wheel, but only after Tmax",
    "negative_level_as_magnitude": "OP-22: a negative count reads as its size",
    "copies_with_safe_connection": "OP-27: the maintainer gets statuses whenever the safe connection is up",
    "circuit_coding_follows_pom": "OP-29, OP-30: which permitted coding is used depends on the POM",
}

PERMITTED_VARIANTS = PACES | STARTS | HABITS | BENCH_LIMITS


def random_variants(rng):
    """A legal mix, on a bench that can do everything."""
    habits = {name for name in HABITS if rng.random() < 0.35}
    if "unhurried_answers" in habits or "late_maintainer" in habits:
        habits.discard("failure_noticed_late")
    if "boot_near_the_limit" in habits:
        habits.discard("connects_before_ready")
    pace = rng.choice([None, *PACES])
    if pace in ("late_timers", "timers_on_a_tick", "timers_overrun_unevenly"):
        habits.discard("longest_maintenance_wait")
    if pace in ("answers_at_end_of_grace", "repair_needs_self_test"):
        habits -= {"unhurried_answers", "late_maintainer", "failure_noticed_late", "very_slow_report"}
    if pace == "maintainer_display_cycle":
        habits.discard("failure_noticed_late")
    return sorted(habits | {pace, rng.choice([None, *STARTS])} - {None})
