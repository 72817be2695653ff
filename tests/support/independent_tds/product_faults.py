"""Slips that a vendor's product could have. Each must earn a `fail`.

Their hooks are in `slips/product_*.py` and `device.py`. No scenario was written for them.
"""

PRODUCT_FAULTS = {
    # Counting and its two timers
    "lone_axle_suppressed": "Eu.TDS.6229: a lone axle with no follower for 60 s is dropped as a trolley",
    "reversal_keeps_direction": "Eu.TDS.6904: an axle that rolls back in during I counts as another exit",
    "emptying_axle_not_handed_over": "Eu.TDS.6240: the axle that empties a section misses the next section",
    "waking_axle_lost": "Eu.TDS.6240: counting sleeps after 5 min of vacancy, and loses the waking wheel",
    "pattern_latch_outlasts_clearance": "Eu.TDS.6242: a point's pattern disturbs only once between boots",
    "cleared_axles_absorb_exits": "Eu.TDS.6241: axles dropped by a forced clear may leave without disturbing",
    "delay_setting_has_one_byte": "Eu.TDS.1213: the delay is kept in one byte of 10 ms, so 3 s is 440 ms",
    "disturbance_lost_at_zero": "Eu.TDS.6235: a negative count that climbs back to 1 is called occupied",
    "negative_count_always_able": "Eu.TDS.6189: variant B is able at a negative count even after an entry",
    "ability_follows_net_flow": "Eu.TDS.6189: a movement with more exits than entries always ends as able",
    # Commands
    "fc_c_goes_by_sent_ability": "Eu.TDS.6894: without PDI, FC-C goes by the ability that was sent last",
    "local_clearance_repeated": "OP-27: a local FC-U without PDI is carried out again on connection",
    "busy_after_ufl": "Eu.TDS.6883: FC-U and FC-C are rejected for 2 s after a UFL",
    "repeated_command_filtered": "Eu.TDS.7132: a Cd_FC equal to the telegram before it is dropped",
    "drfc_zeroes_level": "OP-22: DRFC empties the filling level until the next wheel",
    "cancel_zeroes_level": "OP-22: Cancel empties the filling level until the next wheel",
    "fc_c_reaches_able_neighbours": "Eu.TDS.6910: FC-C also clears other sections that are occupied and able",
    "pattern_does_not_block_fc_u": "Eu.TDS.6882: FC-U is accepted during an I that a pattern started",
    "drfc_accepted_in_delay": "Eu.TDS.6892: DRFC is not rejected during the delay",
    # Sweeping
    "fc_c_taken_for_ack": "Eu.TDS.6894: FC-C in WA is taken for ACK",
    "visual_open_after_cancel": "Eu.TDS.6886: the visual confirmation still clears after Cancel in WS",
    "minimum_only_from_first_point": "Eu.TDS.6484: a sweeping train from the far end starts no Tmin",
    "rejection_stops_maximum": "Eu.TDS.6469: a command that is rejected in ST stops Tmax",
    "ufl_ends_minimum": "Eu.TDS.6484: a UFL in ST ends Tmin",
    "barred_exit_tolerated_after_exit": "Eu.TDS.6494: once an axle has left, others may leave by any point",
    "success_clears_able_section": "Eu.TDS.6476: outside a sweep the trigger for success acts as FC-C",
    "sweep_name_lost_with_connection": "OP-16: after a reconnection a failed FC-P-A is reported as FC-P",
    "waiting_sweep_expires": "Eu.TDS.1214: a sweep is cancelled after 5 min in WS",
    "maximum_capped_at_signed_byte": "Eu.TDS.1214: Tmax is limited to 127 ticks of 100 ms",
    # Failures, boot and power
    "failure_masked_before_ack": "OP-15: a failure that begins in WA is not seen, and ACK clears",
    "failure_masked_by_neighbours": "Eu.TDS.6248: a section's failure is not seen while another has failed",
    "third_failure_latches": "Eu.TDS.6252: a section's third failure since the boot cannot be revoked",
    "repair_missed_while_suspended": "OP-27: a section misses a repair after a release for maintenance",
    "delay_resumes_after_reset": "SD 1.3.1: a delay that a reset interrupted runs again and gives vacant",
    "reset_loads_first_inhibition": "Eu.TDS.1212: after a reset all sections use the first one's I",
    "boot_failure_spreads": "OP-28: the sections after one that boots failed boot failed too",
    "fallback_ignored_in_boot": "Eu.Doc.20: the device does not go from BOOTING into fallback",
    "interrupted_boots_fall_back": "Eu.Doc.20: two interrupted boots in a row make the third end in fallback",
    # The maintainer's messages
    "no_copy_of_repair": "Eu.TDS.6655: the maintainer is not told of the status after a repair",
    "copy_after_rejection_lost": "Eu.TDS.6655: the maintainer misses the first status after a rejection",
    # Track circuits
    "circuit_blanked_after_power_return": "Eu.TDS.7133: a change within 2 s of the power's return is lost",
    "circuit_double_change_loses_train": "OP-31: an occupation that begins as the POM changes is missed",
    "circuit_borrows_pom": "Eu.TDS.7351: a circuit without a POM reports another's NOK in its statuses",
    "circuit_calibrates_under_train": "Eu.TDS.6411: after 5 min an occupied circuit recalibrates to vacant",
    "circuit_release_ends_failure": "Eu.TDS.6437: a train that leaves also ends a critical failure",
    "circuit_first_release_missed": "Eu.TDS.7134: a circuit that booted occupied misses its first release",
    # Train detection points
    "tdp_long_passing_disturbs": "Eu.TDS.6307: a passing of over 30 s is taken for a stuck sensor",
    "tdp_blind_after_repair": "Eu.TDS.7135: after a repair a TDP ignores wheels for the length of its delay",
    "tdp_pattern_delay_of_first": "Eu.TDS.5965: every TDP uses the pattern's delay of the first one",
    "tdp_disturbance_cleared_on_read": "OP-32: the initial report silently ends an operational disturbance",
    "tdp_report_loses_direction": "OP-25: the initial report gives every passing the reference direction",
    "tdp_failure_in_doubt_operational": "OP-33: a TDP that fails during a pattern's delay still sees wheels",
    "tdp_reset_by_clearance": "OP-32: a forced clear makes a TDP at one of the section's points not passed",
    # The PDI connection
    "receiver_case_ignored": "OP-18: a command for a name that differs in letter case is obeyed",
    "fc_mode_masked": "Eu.TDS.6943: only the low four bits of the FC mode are read, so 0x11 is FC-U",
    "release_after_match_only_closes": "Eu.Doc.119: a release after a version match acts as Cd_Close_PDI",
    "not_available_never_answered": "Eu.Doc.119: a version check while not ready gets no answer",
    "close_ends_suspension": "Eu.Doc.119: no Msg_PDI_Available if Cd_Close_PDI came while suspended",
    "checksum_covers_failures": "Eu.Doc.119: the checksum changes while an element has failed",
    "version_match_expires": "Eu.Doc.119: a version match is forgotten after 10 s without the request",
}
