"""How many cases may overlap on one bench. A lane is one series of cases that runs beside the others."""

from tds_core.profile import Profile
from tds_core.profile.links import parse_link

MOST_LANES = 256
_BAUD_FOR_A_LANE = 28_800


def most_lanes(profile: Profile) -> int:
    """A person does one thing at a time. On a serial line the answers of many lanes would wait for each
    other, and the device would be blamed for the delay."""
    if profile.bench.by_hand:
        return 1
    links = map(parse_link, (profile.sci.link, profile.bench.link))
    return min([MOST_LANES, *(max(1, link.baud // _BAUD_FOR_A_LANE) for link in links if link.baud)])
