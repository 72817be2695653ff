"""Slips that a vendor's firmware could have. Each must earn a `fail`.

Their hooks are in `slips/firmware_*.py` and `device.py`. No scenario was written for them.
"""

FIRMWARE_FAULTS = {
    # Counting and its two timers
    "interrupted_delay_parked": "Eu.TDS.6245: an interrupted delay is parked at 65535 ms, and runs out",
    "entry_elsewhere_keeps_delay": "Eu.TDS.6245: only an entry at the point of the last exit stops the delay",
    "opposite_entries_cancel": "Eu.TDS.6229: as many entries from each end are taken for a balanced count",
    "zero_test_omits_third_point": "Eu.TDS.6229: the test for a count of 0 adds up only two points",
    "delay_runs_from_first_exit": "Eu.TDS.1213: the delay is timed from the train's first outgoing axle",
    "inhibition_reloaded_when_half_spent": "Eu.TDS.6068: a wheel in the first half of I does not restart it",
    # Commands
    "level_in_bcd": "OP-22: the filling level is sent in BCD, which shows from 10 axles",
    "level_cleared_on_read": "OP-22: a UFL empties the filling level, so a second one reads 0",
    "ufl_rederives_occupancy": "Eu.TDS.6885: a UFL replaces a disturbance by what the count says",
    "rejection_ends_delay": "Eu.TDS.1213: a command rejected during the delay ends it",
    "rejection_withdraws_drfc": "Eu.TDS.6892: any rejected command takes back an earlier DRFC",
    "refused_fc_c_zeroes_count": "Eu.TDS.6894: FC-C zeroes the count before its conditions are tested",
    "refused_sweep_starts_later": "Eu.TDS.6895: a sweep rejected during I starts when I ends",
    "fc_u_in_failure_stays_pending": "Eu.TDS.6882: an FC-U rejected in T clears after the repair",
    "sweep_refused_at_negative_count": "Eu.TDS.6879: a sweep is rejected while the count is negative",
    "clearance_stops_neighbours_delay": "Eu.TDS.7131: a forced clear stops the delays of other sections",
    "clearance_heals_shared_disturbance": "Eu.TDS.6235: a forced clear ends the disturbance next door",
    # Sweeping
    "second_visual_acknowledges": "Eu.TDS.6886: a visual confirmation in WA is taken for ACK",
    "second_success_acknowledges": "Eu.TDS.6486: a further trigger for success in WA is taken for ACK",
    "minimum_ends_with_inhibition": "Eu.TDS.6484: the end of I also ends Tmin",
    "success_taken_after_timeout": "Eu.TDS.6469: a trigger for success after Tmax still clears",
    "timeout_needs_pdi": "OP-27: Tmax does not end a sweep while its message cannot be sent",
    "maximum_outlives_fc_u": "OP-08: Tmax runs on after FC-U, and gives a second failed message",
    "sweep_mode_lost_with_connection": "OP-27: FC-P-A needs no ACK once the PDI connection has been lost",
    # Failures, boot and power
    "barred_points_lost_at_repair": "Eu.TDS.6494: after a repair every point is permitted for sweeping",
    "delay_setting_lost_at_repair": "Eu.TDS.1213: after a repair the delay is 0 until the next boot",
    "first_axle_after_repair_lost": "Eu.TDS.6904: the first axle after a repair is not counted",
    "failure_ends_neighbours_sweep": "Eu.TDS.6492: a critical failure ends the sweeps of other sections",
    "failure_while_off_missed": "OP-28: a failure that begins without supply is not seen after the boot",
    "repair_during_boot_missed": "OP-28: a failure that ends during the boot is still there after it",
    "reset_boots_without_supply": "Eu.Doc.20: a reset leaves NO_OPERATING_VOLTAGE without the supply",
    "fallback_ignored_without_pdi": "Eu.Doc.20: the device does not go from INITIALISING into fallback",
    # Reports and the maintainer
    "report_rebases_count": "OP-27: the initial report zeroes the count of an occupied section",
    "report_loses_technical_reason": "OP-25: the initial report calls a section's failure operational",
    "no_copy_of_ability_change": "Eu.TDS.6655: the maintainer is not told when only the ability changes",
    "maintainer_locked_out_while_suspended": "OP-27: the maintainer's commands are lost after a release",
    # Track circuits
    "circuit_power_return_ends_failure": "Eu.TDS.6437: the return of the power also ends a critical failure",
    "circuit_failure_masked_without_power": "SD 2.2.2: a failure that begins with POM NOK is not seen",
    "circuit_release_ignores_power": "OP-31: a release without power gives vacant, against the profile",
    "circuit_boot_ignores_power": "OP-31: a circuit boots as vacant without power, against the profile",
    "circuit_edge_stale_after_repair": "Eu.TDS.7133: a change back to the state before a failure is lost",
    "circuit_long_occupation_sticks": "Eu.TDS.7134: after 33 s a signed 16-bit age holds back vacant",
    # Train detection points
    "tdp_wheel_count_overflows": "Eu.TDS.6307: the 256th wheel of a passing gives NotPassed at once",
    "tdp_report_restarts_delay": "OP-27: the initial report restarts a TDP's delay",
    "tdp_expiry_needs_pdi": "OP-27: a TDP whose delay ends without PDI stays passed",
    "tdp_repair_resets_neighbours": "OP-32: a TDP's repair makes the other TDPs not passed",
    "tdp_disturbance_returns": "Eu.TDS.6307: a passing that ended a disturbance ends in Disturbed again",
    "tdp_boot_failure_operational": "OP-33: a passing ends the disturbance of a TDP that booted failed",
    "tdp_pattern_loads_own_delay": "Eu.TDS.6305: a pattern prolongs a passing by the pattern's delay",
    "tdp_no_copy_of_turn": "Eu.TDS.6547: the maintainer is not told of a change of direction",
    # The PDI connection
    "deaf_after_version_match": "OP-27: axles are lost between a version match and the initial report",
    "command_replayed_on_reconnection": "OP-27: the last command is obeyed again on each new PDI connection",
    "receiver_compared_on_16_bytes": "OP-18: a command for a name that differs after 16 bytes is obeyed",
    "command_to_tds_reaches_first_section": "OP-18: the first section obeys a command addressed to the TDS",
    "command_obeyed_while_suspended": "Eu.Doc.119: commands are obeyed after a release for maintenance",
    "command_obeyed_after_close": "Eu.Doc.119: commands are obeyed after Cd_Close_PDI",
    "reset_pdi_sent_once": "Eu.Doc.119: only the first error on a safe connection gets Msg_Reset_PDI",
    "version_match_outlasts_close": "Eu.Doc.119: after Cd_Close_PDI the report needs no version check",
    "repeated_version_matches": "Eu.Doc.119: a wrong PDI version matches when it is offered a second time",
    "maintenance_wait_adds_up": "Eu.Doc.20: each release adds Con_tmax_No_Maintenance to the last wait",
}
