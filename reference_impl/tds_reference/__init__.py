"""The reference TDS: state machines as data, and their engine. No I/O."""
