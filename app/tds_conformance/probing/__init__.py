"""Trying a profile's links, and explaining where the device differs from it."""

from tds_conformance.probing.links import probe

__all__ = ["probe"]
