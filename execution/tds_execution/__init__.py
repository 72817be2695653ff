"""Runs scripts on a device and judges them. It knows nothing of Gherkin or of the state machines."""
