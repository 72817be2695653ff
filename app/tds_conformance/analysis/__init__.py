"""`analyse` and `init --from CAPTURE`: from the links of a capture to a run record, or to a profile."""
