"""The values and events that the reference shows over SDI-TDS."""
