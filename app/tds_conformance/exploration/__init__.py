"""Exploration: scenarios that nobody wrote, made up by Hypothesis and played like any other.

A walk is a scenario in the ordinary phrases. Its Then lines come from the reference's state machines, widened
wherever a ruling leaves the device a choice. So a finding is a feature from the start, and replays exactly.
"""
