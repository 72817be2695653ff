"""Devices in which one declared value of one element is wrong, and the site test against them."""

import json
from typing import NamedTuple

from support.checkout import ROOT
from support.independent_tds import IndependentTds
from tds_adapters.in_process import InProcessDevice
from tds_conformance.forecast.rehearsal import AsIfReal
from tds_conformance.ordering import running_order
from tds_conformance.site_test import site_cases
from tds_core.profile import Profile, load_profile
from tds_core.profile.timers import TIMER_RANGES
from tds_core.record import Verdict
from tds_core.time_limits import NOTICE_MS
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner

PROFILE_FOLDER = ROOT / "tests" / "campaign" / "profiles"
SECTION_TIMERS = ("inhibition_ms", "notification_delay_ms", "sweep_min_ms", "sweep_max_ms")
VALUES = (*SECTION_TIMERS, "direction", "permission", "command", "variant")
WIRING = ("identifier", "other point", "extra point")
_COMMANDS = {
    "interlocking": ("FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"),
    "maintainer": ("FC-U", "FC-C", "DRFC"),
    "internal": ("FC-U",),
}


class WrongDevice(NamedTuple):
    profile: Profile  # as the device is really configured
    element: str
    what: str


def data_of(profile):
    return json.loads(profile.model_dump_json(exclude_unset=True))


def station(sections=None):
    """Its first sections, or copies of its four tracks for more than forty."""
    data = data_of(load_profile(PROFILE_FOLDER / "station.toml"))
    text = json.dumps(data["axle_counter"])
    for copy in range(1, (sections or 0) // 40 + 1):
        data["axle_counter"] += json.loads(text.replace('"99G', f'"{copy}G').replace('"Z', f'"{copy}Z'))
    return Profile.model_validate(data | {"axle_counter": data["axle_counter"][: sections or 40]})


def on_virtual_clock(profile):
    data = data_of(profile)
    data["sci"] = {key: data["sci"][key] for key in ("interlocking", "tds", "pdi_version")} | {
        "link": "bench"
    }
    data["bench"] = {"link": "tcp://127.0.0.1:1", "clock": "virtual"}
    data["product"].pop("kind", None)
    return Profile.model_validate(data)


def drawn_error(profile, kind, rng):
    """One of VALUES or WIRING is wrong in one section. Half of the timers are as little wrong as counts."""
    data = data_of(profile)
    section = rng.choice(data["axle_counter"])
    name, point = section["id"], rng.choice(section["points"])
    if kind in SECTION_TIMERS:
        section[kind] = detail = _wrong_timer(profile, kind, section[kind], rng)
    elif kind == "direction":
        point["inward"], detail = "against" if point["inward"] == "reference" else "reference", point["id"]
    elif kind == "permission":
        point["sweep_permitted"], detail = not point.get("sweep_permitted", True), point["id"]
    elif kind == "command":
        source, command = detail = rng.choice([(s, c) for s, known in _COMMANDS.items() for c in known])
        section["commands"][source] = sorted({command} ^ set(section["commands"].get(source, ())))
    elif kind == "variant":
        section["variant"] = detail = "A" if section["variant"] == "B" else "B"
    elif kind == "identifier":
        section["id"] = detail = f"{name}x"
    elif kind == "other point":
        shared = [each for each in section["points"] if len(profile.at_point[each["id"]]) > 1]
        point = rng.choice(shared)
        point["id"] = detail = f"{point['id']}x"
    else:
        detail = rng.choice(
            [each for each in profile.at_point if each not in profile.elements[name].point_ids]
        )
        section["points"].append({"id": detail, "inward": rng.choice(["reference", "against"])})
    return WrongDevice(Profile.model_validate(data), name, f"{kind} {detail}")


def _wrong_timer(profile, key, declared, rng):
    """Outside OP-24's window, which a test cannot see into; Tmin by more than the margin and one step."""
    limits = TIMER_RANGES[key]
    unseen = {"notification_delay_ms": (0, NOTICE_MS), "sweep_min_ms": (NOTICE_MS + limits.step,) * 2}
    below, above = unseen.get(key, (0, profile.sci.grace_ms))
    legal = range(limits.least, min(limits.most, 2 * declared + 5000) + 1, limits.step)
    shorter = [ms for ms in reversed(legal) if ms < declared - below]
    longer = [ms for ms in legal if ms > declared + above]
    side = rng.choice([values for values in (shorter, longer) if values])
    return side[0] if rng.random() < 0.5 else rng.choice(side)


class SiteTrial:
    """The site test as planned for one profile, to be run on any number of devices."""

    def __init__(self, profile):
        self.profile = profile
        self.cases = [item for item in running_order(site_cases(profile)) if item.script]

    def run(self, configured=None, variants=(), *, fail_fast=False):
        """Against the independent TDS, and by the rules of the profile's clock."""
        queue, outcomes = CaseQueue(self.cases), []

        def note(outcome):
            outcomes.append(outcome)
            if fail_fast and outcome.verdict is Verdict.FAIL:
                queue.stopped = "caught"

        port = InProcessDevice if self.profile.bench.clock == "virtual" else AsIfReal
        device = port(IndependentTds(configured or self.profile, None, variants))
        with Runner(self.profile, device, keep_exchange=False) as runner:
            runner.run(queue, note, at_once=True)
        return outcomes


def blamed(outcomes):
    return {outcome.element for outcome in outcomes if outcome.verdict is Verdict.FAIL}
