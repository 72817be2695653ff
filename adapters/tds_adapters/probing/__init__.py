"""Trying a profile's links, and explaining where the device differs from it."""

from tds_adapters.probing.links import probe

__all__ = ["probe"]
