"""Everything drawn from a run record."""
