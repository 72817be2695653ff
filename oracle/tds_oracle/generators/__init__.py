"""Tests that are generated from the model. They hold stimuli only: the monitor judges the answers."""
