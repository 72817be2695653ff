"""How a case waits. It is a generator, so that several cases can wait at once without threads."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
Wait = Generator[float, None, T]
"""Something that takes time: it yields the instant at which it wants to go on if nothing arrives."""
