"""All that a correct device may do: the monitor, and the tests that are generated from the model."""
