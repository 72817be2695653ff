"""What the specifications require, and how we read them where they are unclear."""

from tds_core.catalogue.entries import Diagram, Requirement, Ruling
from tds_core.catalogue.lookup import blocks, demands, diagrams, requirements, rulings, transitions

__all__ = [
    "Diagram",
    "Requirement",
    "Ruling",
    "blocks",
    "demands",
    "diagrams",
    "requirements",
    "rulings",
    "transitions",
]
