"""The profile: what a product claims and how to reach it."""

from tds_core.profile.elements import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.links import Link, parse_link
from tds_core.profile.loading import load_profile, parse_profile
from tds_core.profile.model import Profile

__all__ = [
    "AxleCounter",
    "Element",
    "Link",
    "Profile",
    "Tdp",
    "TrackCircuit",
    "load_profile",
    "parse_link",
    "parse_profile",
]
