"""Turns Gherkin into scripts, and does nothing else."""
