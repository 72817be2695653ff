"""Vocabulary shared by every layer: telegrams, profile, catalogue, ports and the run record."""
