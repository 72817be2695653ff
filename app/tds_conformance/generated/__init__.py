"""Wires the generated tests of `tds_oracle` to the runner and to the run record."""
