"""Slips that a vendor's firmware team could make. Each must earn a `fail`.

Their hooks are in `slips/vendor_*.py` and `device.py`.
"""

VENDOR_FAULTS = {
    # Counting and its two timers
    "pattern_disturbance_heals": "Eu.TDS.6234: 90 s after a lone pattern in V the section is vacant again",
    "long_train_miscount_corrected": "Eu.TDS.6229: one axle left of a train of 24 or more is written off",
    "straggler_exit_ignored": "Eu.TDS.6241: an exit within 3 s of counting to V is dropped as an echo",
    "backing_out_skips_delay": "Eu.TDS.1213: no delay if the train leaves by the point where it entered",
    "entry_in_delay_stays_outgoing": "Eu.TDS.6245: an axle that enters during the delay leads to OA",
    "clearance_blinds_shared_point": "Eu.TDS.6240: a forced clear hides a shared point next door for 3 s",
    "last_axle_after_drfc_missed": "Eu.TDS.6229: the last axle gives OA, not V, if it leaves after a DRFC",
    "pattern_raises_level": "OP-22: an undefined pattern is also counted as an incoming axle",
    "repeated_patterns_escalate": "Eu.TDS.6248: the third pattern in a minute is called a critical failure",
    "variant_a_unable_with_axles": "Eu.TDS.6190: a disturbed variant A stays unable at a positive count",
    # Commands
    "fc_c_needs_source_of_drfc": "Eu.TDS.6893: a DRFC lifts the restriction only for its own source",
    "maintainer_fc_c_skips_restriction": "Eu.TDS.6894: the maintainer's FC-C treats variant B as variant A",
    "maintainer_fc_u_refused_in_sweep": "Eu.TDS.6883: the maintainer's FC-U is rejected during a sweep",
    "internal_fc_u_works_once": "Eu.TDS.6883: once it has cleared, the internal FC-U is dead until a boot",
    "maintainer_rights_shared": "OP-18: the maintainer may use what is configured for any section",
    "drfc_enabled_by_fc_c": "OP-18: a source that may give FC-C may also give DRFC",
    "failed_section_answers_ufl": "Eu.TDS.6884: a UFL is answered during a critical failure",
    "fc_c_needs_train_between": "Eu.TDS.6893: a second FC-C is rejected until a train has been counted out",
    "level_omits_barred_point": "OP-22: the filling level leaves out the axles of a not-permitted point",
    # Sweeping
    "timeout_lifts_restriction": "Eu.TDS.6193: Tmax makes the section able although the last axle went in",
    "minimum_of_last_section": "Eu.TDS.1215: every section uses the Tmin configured for the last one",
    "minimum_only_for_last_axle": "Eu.TDS.6484: only the sweeping train's last axle can be too early",
    "exit_before_ack_tolerated": "Eu.TDS.6487: an outgoing wheel in WA does not end the sweep",
    "entry_before_ack_resumes_sweep": "Eu.TDS.6487: an incoming wheel in WA is taken for a sweeping train",
    "visual_needs_empty_count": "Eu.TDS.6887: the visual confirmation is rejected at a positive count",
    "timeout_waits_for_inhibition": "Eu.TDS.6469: Tmax is put off for as long as wheels keep I running",
    "mode_kept_after_timeout": "Eu.TDS.6497: after Tmax the next sweep takes the old one's need for ACK",
    "ack_refused_after_reconnection": "OP-27: ACK is rejected if WA has seen a loss of the PDI connection",
    "success_lost_without_pdi": "OP-27: a sweep cannot succeed while there is no PDI connection",
    "ufl_answer_hides_sweep": "Eu.TDS.6664: the answer to a UFL gives the occupancy under a sweep",
    # Failures, boot, power and fallback
    "failure_waits_for_inhibition": "Eu.TDS.6248: a failure is not seen for as long as wheels keep I running",
    "failed_boot_repairs_to_vacant": "Eu.TDS.6252: a section that booted failed is vacant after its repair",
    "wheel_in_failure_stores_trigger": "OP-20: after a wheel in T a new connection reports PassingDetected",
    "power_loss_missed_while_suspended": "Eu.Doc.20: the supply is not watched in the maintenance wait",
    "reset_ignored_in_sweep": "OP-02: a reset does nothing while a section is being swept",
    "second_fallback_ignored": "Eu.Doc.20: only a power cut arms the fallback again, and a reset does not",
    "fallback_serves_new_connection": "Eu.Doc.20: in fallback a new connection gets the frozen statuses",
    "maintainer_waits_for_first_pdi": "OP-27: the maintainer's commands are lost until a boot's first PDI",
    # Reports and the maintainer
    "copy_calls_delay_vacant": "Eu.TDS.6655: the maintainer is told of V when the delay begins",
    "idle_status_repeated": "OP-07: a section repeats a status that has not changed for 60 s",
    "breaking_wheel_trigger_internal": "OP-19: the wheel that breaks a sweep stores InternalTrigger",
    # Track circuits
    "circuit_short_occupation_held": "Eu.TDS.7134: after an occupation of under 2 s vacant is 4 s late",
    "circuit_reoccupation_masked": "Eu.TDS.6424: an occupation within 2 s of a release is dropped as bounce",
    "circuit_repair_waits_for_release": "Eu.TDS.6437: a repair under a train counts only once that has left",
    "circuit_third_power_loss_latches": "Eu.TDS.6419: the third POM NOK since the boot never ends",
    "circuit_occupation_latched_without_pdi": "OP-27: a train that comes and goes without PDI stays occupied",
    "circuit_freed_by_clearance": "Eu.TDS.6411: a section's FC-U also frees the track circuit of its index",
    # Train detection points
    "tdp_direction_by_majority": "Eu.TDS.6310: a passing keeps the direction of most of its wheels",
    "tdp_direction_swapped_after_repair": "Eu.TDS.6295: after a repair the two directions are swapped",
    "tdp_passing_from_disturbed_sticks": "Eu.TDS.6307: the wheel that ends a disturbance starts no delay",
    "tdp_expiry_ends_every_passing": "Eu.TDS.5452: the end of one TDP's delay ends the delays of all TDPs",
    "tdp_takes_sections_pattern": "Eu.TDS.7167: a pattern at a section's other point disturbs its TDP",
    "tdp_pattern_survives_reset": "Eu.TDS.6291: a pattern's delay that a reset interrupted runs again",
    # The PDI connection
    "mismatch_outlasts_close": "Eu.Doc.119: after a mismatch no version matches on that safe connection",
    "third_reset_pdi_locks_out": "Eu.Doc.119: no version check is answered after the third Msg_Reset_PDI",
    "available_lost_on_new_connection": "Eu.Doc.119: only the released connection gets Msg_PDI_Available",
    "statuses_sent_while_suspended": "Eu.TDS.6723: statuses are sent after a release for maintenance",
    "statuses_doubled_after_reconnections": "OP-07: from a boot's third PDI on, each change is sent twice",
    "silent_interlocking_times_out": "Eu.Doc.119: the PDI ends unannounced after 2 min without a telegram",
    "report_skips_busy_section": "OP-25: the initial report leaves out a section whose I or D is running",
}
