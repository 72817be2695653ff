"""What a user relies on in a RaSTA link. The names are ours, after a summary of DIN VDE V 0831-200."""

from tds_core.catalogue.entries import Requirement

_TITLES = {
    "RaSTA-channel": ("Redundancy", "Either channel alone carries the connection"),
    "RaSTA-repetition": ("Redundancy", "A repeated PDU takes effect once"),
    "RaSTA-order": ("Redundancy", "A PDU that was overtaken takes effect once"),
    "RaSTA-loss": ("Retransmission", "A telegram lost on every channel arrives after all, once"),
    "RaSTA-corruption": ("Safety code", "A corrupted PDU has no effect"),
    "RaSTA-timeout": ("Timeliness", "The connection ends when the interlocking has been silent for Tmax"),
    "RaSTA-reconnection": ("Timeliness", "A new connection after a timeout gets the present status"),
}


def requirements() -> list[Requirement]:
    return [
        Requirement(key, key, "RaSTA (summary)", "0303", section, None, ("RaSTA",), title, "protocol")
        for key, (section, title) in _TITLES.items()
    ]
