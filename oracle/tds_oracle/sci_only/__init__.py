"""Judges a device by its SCI traffic alone, as a capture shows it.

Wheels, failures and local commands cannot be seen, so the question is whether any of them at all could
explain the telegrams. `automaton` derives the possible moves from the model's step function, `search` looks
for a sequence of moves that fits, and `device` puts the PDI procedure and the elements together.
"""
