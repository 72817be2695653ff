"""Which devices answered in a run: the implementation, PDI version and checksum of each bench."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from tds_core.errors import UsageError
from tds_core.profile.differences import changes
from tds_core.record import DeviceSeen, Run
from tds_reports.wording import listed

REFERENCE = "reference"
OTHER_BENCHES = "other_benches"  # the option that says where their profiles differ from the first
# Keys of the profile that say how a device is tested or which build is expected, not how it is configured.
_NO_CONFIGURATION = (
    "product.boot_ms",
    "sci.checksum",
    "sci.latency_ms",
    "sci.grace_ms",
    "bench.points",
    "bench.operator_ops",
    "bench.reply_timeout_ms",
    "bench.latency_ms",
)


def sightings(run: Run, device: str | None = None) -> list[DeviceSeen]:
    """All that the benches said of themselves, without that of a device whose results were refused."""
    found = (*run.sightings, *run.seen.values())
    return [seen for seen in found if not seen.refused and device in (None, seen.name)]


def identities(run: Run, device: str) -> list[DeviceSeen]:
    """One entry for each bench and identity, refused ones too."""
    found: list[DeviceSeen] = []
    for seen in (*run.sightings, *run.seen.values()):
        if seen.name != device:
            continue
        same = (
            index
            for index, known in enumerate(found)
            if (known.bench or 1, known.refused) == (seen.bench or 1, seen.refused)
            and not differences(known, seen)
        )
        index = next(same, None)
        if index is None:
            found.append(seen)
        else:
            fuller = seen if seen.checksum is not None else found[index]
            found[index] = replace(fuller, undeclared=sorted({*found[index].undeclared, *seen.undeclared}))
    return found


def differences(old: DeviceSeen, new: DeviceSeen) -> list[str]:
    """A PDI version or a checksum that one of them has not given yet is no difference."""
    found = []
    if old.implementation != new.implementation:
        found.append(f"the implementation was {_name(old)} and is {_name(new)}")
    if None not in (old.pdi_version, new.pdi_version) and old.pdi_version != new.pdi_version:
        found.append(f"the PDI version was {old.pdi_version} and is {new.pdi_version}")
    if None not in (old.checksum, new.checksum) and old.checksum != new.checksum:
        found.append(f"the checksum was {old.checksum or 'empty'} and is {new.checksum or 'empty'}")
    return found


def unguarded_change(run: Run) -> str | None:
    """How the device changed in a run that went on regardless, as one of release 0.1.0 did."""
    for device in run.start.devices:
        unguarded = [seen for seen in identities(run, device.name) if seen.bench is None]
        for old, new in combinations(unguarded, 2):
            if found := differences(old, new):
                return "; ".join(found)
    return None


def checksums(run: Run, device: str | None = None) -> list[str]:
    given = (seen.checksum or "empty" for seen in sightings(run, device) if seen.checksum is not None)
    return list(dict.fromkeys(given))


def undeclared_elements(run: Run) -> list[str]:
    """The elements that a device reported and that no profile of the run declares."""
    declared = {element for device in run.start.devices for element in device.elements}
    return sorted({element for seen in sightings(run) for element in seen.undeclared} - declared)


def check_identities(runs: list[Run], names: list[str]) -> None:
    """Refuses to merge runs whose checksums differ although their profiles configure the device alike."""
    for run, name in zip(runs, names, strict=True):
        if change := unguarded_change(run):
            raise UsageError(f"{name}: the device changed during this run, so it cannot be merged: {change}")
    devices = [
        (name, device, given)
        for run, name in zip(runs, names, strict=True)
        for device in run.start.devices
        if (given := set(checksums(run, device.name)))
    ]
    for (name, device, given), (other_name, other, other_given) in combinations(devices, 2):
        if given <= other_given or other_given <= given:
            continue
        found = changes(device.profile, other.profile)
        if all(change.is_incidental or change.key in _NO_CONFIGURATION for change in found):
            raise UsageError(
                f"these runs have the same configuration but not the same device: the checksum was "
                f"{', '.join(sorted(given))} in {name}, and {', '.join(sorted(other_given))} in {other_name}"
            )


def identity_text(seen: DeviceSeen) -> str:
    version = "" if seen.pdi_version is None else f", PDI version {seen.pdi_version}"
    checksum = "no checksum seen" if seen.checksum is None else f"checksum {seen.checksum or 'empty'}"
    return f"implementation {_name(seen)}{version}, {checksum}"


def identity_caveats(run: Run) -> Iterator[tuple[str, str]]:
    if change := unguarded_change(run):
        yield "Two devices", f"The results are not about one device, which changed during the run: {change}."
    if refused := dict.fromkeys(identity_text(seen) for seen in run.sightings if seen.refused):
        yield "Other device", f"Another device answered, and no pass of it counts: {'; '.join(refused)}."
    merged = "merged" in run.start.options
    for device in [None] if merged else [device.name for device in run.start.devices]:
        if len(checksums(run, device)) > 1 and not change:
            sources = (
                f"{seen.checksum or 'empty'} ({seen.name if merged else f'bench {seen.bench}'})"
                for seen in sightings(run, device)
                if seen.checksum is not None
            )
            whose = "merged runs" if merged else "benches"
            yield "Checksums", f"The {whose} gave different checksums: {', '.join(dict.fromkeys(sources))}."
    if (others := run.start.options.get(OTHER_BENCHES)) and isinstance(others, list):
        yield "Benches", f"Unlike the first profile, {listed(list(map(str, others)), 10)}."
    if undeclared := undeclared_elements(run):
        yield (
            "Undeclared",
            f"The device reports elements that the profile omits and no case tests: {listed(undeclared)}.",
        )


def _name(seen: DeviceSeen) -> str:
    return f"'{seen.implementation}'" if seen.implementation else "not named"
