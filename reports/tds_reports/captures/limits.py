"""What a verdict from a capture does not cover, and how it was reached."""

from collections.abc import Iterator

from tds_core.captured import CaptureRecord, Carries
from tds_reports.wording import counted, listed

CAPTURE_METHOD = [
    (
        "Capture",
        "The suite only read the traffic. It asks whether any wheels, failures and local commands at all "
        "could explain each telegram. Unseen inputs, an unknown start and packets that the capture lost "
        "never count against the device.",
    ),
    (
        "Judging times",
        "An answer is late only if it exceeds its limit by more than the fastest round trip from the tap to "
        "the device and the resolution of the timestamps. A retransmitted telegram's time is not judged.",
    ),
    (
        "Fault detection",
        "A capture shows only a part of the faults that a bench finds. The share is in "
        "docs/measurements.md of this release.",
    ),
]


def capture_caveats(capture: CaptureRecord) -> Iterator[tuple[str, str]]:
    yield (
        "Capture",
        "A capture shows no wheels, failures or local commands, so it proves no requirement. "
        "It is not complete, and no requirement can be better than partial.",
    )
    devices = [device for link in capture.links for device in link.devices]
    if bare := [device.name for device in devices if not device.has_profile]:
        yield (
            "No profile",
            f"No profile describes {listed(bare, 5)}, so any variant, commands and timers were accepted.",
        )
    if unjudged := sum(device.unjudged for device in devices):
        yield (
            "Not judged",
            "Soon after an unknown start, a gap in the capture or a deviation, only the format is judged. "
            f"That concerns {counted(unjudged, 'telegram')}.",
        )
    others = (link.content for link in capture.links if link.carries not in (Carries.TDS, Carries.NOTHING))
    if left_out := list(dict.fromkeys(others)) + ["TLS"] * bool(capture.tls_connections):
        yield "Other links", f"These were not judged: {listed(left_out, 5, '; ')}."
    if faults := sum(mark.blamed == "EIL" for device in devices for mark in device.marks):
        yield (
            "Interlocking",
            f"The interlocking made {counted(faults, 'error')}, which count against no device.",
        )
    for remark in (
        *capture.remarks,
        *(f"{file.name}: {text}" for file in capture.files for text in file.remarks),
    ):
        yield "Remark", remark
