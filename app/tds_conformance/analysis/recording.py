"""Judges every link of a capture, and makes a run record of it."""

import platform
import time
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tds_adapters.capture.reading import read_captures
from tds_conformance.analysis.cases import DeviceCases, new_case
from tds_core.captured import CapturedDevice, CapturedLink, CaptureRecord, Carries
from tds_core.profile import Profile
from tds_core.record import DeviceClaim, DeviceSeen, Outcome, Run, RunStart, Verdict
from tds_oracle.sci_only.device import DeviceJudgement, judge_link
from tds_reports.caveats import PACKAGES
from tds_reports.wording import listed

_KINDS = {"axle_counter": "axle counter", "track_circuit": "track circuit", "tdp": "TDP"}


def analyse(paths: Sequence[Path], profile: Profile | None, profile_path: Path | None) -> Run:
    started = time.time()
    capture, links = read_captures(paths, profile.sci.rasta if profile else None)
    judged = [
        (link, judgement)
        for link, stretches in links
        if link.carries is Carries.TDS
        for judgement in judge_link(link, stretches, profile)
    ]
    options = {"captures": [str(path.absolute()) for path in paths]}
    options |= {"profiles": [str(profile_path.resolve())]} if profile_path else {}
    operator = str(profile.lab["operator"]) if profile and "operator" in profile.lab else None
    release = version("tds-conformance")
    run = Run(
        RunStart(release, "", {}, started, platform.node(), operator, [], [], [], options, capture=capture)
    )
    names: Counter[str] = Counter()
    for link, judgement in judged:
        name = _name(link, judgement)
        names[name] += 1
        name += f" ({names[name]})" * (names[name] > 1)
        _add_device(run, capture, link, judgement, name, f"@{name}" * (len(judged) > 1))
    if profile and judged and not any(judgement.parties.profile for _, judgement in judged):
        capture.remarks.append(
            f"The profile describes {profile.sci.tds}, but the capture shows {listed(list(names), 5)}. "
            "So its elements, commands and timers were not used."
        )
    if not run.start.cases:
        _add_empty_case(run, capture, profile)
    return run


def _name(link: CapturedLink, judgement: DeviceJudgement) -> str:
    if judgement.parties.tds:
        return judgement.parties.tds
    return f"RaSTA identifier {link.rasta.identifiers['TDS']}" if link.rasta else link.channels[0].tds


def _add_device(
    run: Run, capture: CaptureRecord, link: CapturedLink, judgement: DeviceJudgement, name: str, suffix: str
) -> None:
    parties, cases = judgement.parties, DeviceCases(capture, link, judgement, name, suffix)
    for case, outcome in cases.cases():
        run.start.cases.append(case)
        run.outcomes[case.id] = outcome
    firsts = {id(turn[0]) for turn in judgement.turns}
    checksum = ", ".join(parties.checksums) or None
    device = CapturedDevice(
        name,
        parties.interlocking,
        [index for index, telegram in enumerate(link.telegrams) if id(telegram) in firsts],
        {element: _KINDS[kind] for element, kind in parties.kinds.items()},
        parties.pdi_version,
        checksum,
        has_profile=parties.profile is not None,
        unjudged=sum(result.unjudged for result in judgement.elements.values()),
        marks=cases.marks,
    )
    link.devices.append(device)
    claim = _claimed(parties.profile) if parties.profile else _unclaimed(name, link, list(parties.kinds))
    claim.name = name
    run.start.devices.append(claim)
    undeclared = [each for each in parties.kinds if parties.profile and each not in parties.declared]
    run.saw(DeviceSeen(name, "real", None, [], [], [], checksum, parties.pdi_version, undeclared))


def _claimed(profile: Profile) -> DeviceClaim:
    return DeviceClaim(
        profile.sci.tds, profile.public(), profile.digest(), profile.packages, list(profile.elements)
    )


def _unclaimed(name: str, link: CapturedLink | None, elements: list[str]) -> DeviceClaim:
    """A capture cannot show that a product lacks a package, so none is ruled out."""
    profile: dict[str, Any] = {"product": {"name": name}}
    profile |= {"sci": {"link": "rasta"}} if link is None or link.rasta else {}
    return DeviceClaim(name, profile, "", list(PACKAGES), elements)


def _add_empty_case(run: Run, capture: CaptureRecord, profile: Profile | None) -> None:
    if not run.start.devices:
        run.start.devices.append(_claimed(profile) if profile else _unclaimed("No TDS", None, []))
    held = [link.content for link in capture.links if link.carries is not Carries.TDS]
    held += ["telegrams of the interlocking only" for link in capture.links if link.carries is Carries.TDS]
    held += ["TLS, which is encrypted"] * bool(capture.tls_connections)
    found = f"holds {listed(list(dict.fromkeys(held)), 5, '; ')}" if held else "holds no RaSTA and no SCI"
    name = run.start.devices[0].name
    case = new_case("telegrams", name, "The capture holds telegrams of a TDS", name)
    run.start.cases.append(case)
    run.outcomes[case.id] = Outcome(
        case.id, Verdict.INCONCLUSIVE, f"nothing could be judged: the capture {found}"
    )
