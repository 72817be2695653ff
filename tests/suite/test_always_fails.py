"""A false "vacant" and an unprovoked restart fail wherever they are seen, and nothing else counts as one."""

from dataclasses import replace

import pytest

from support.playing import Tampered, cases_for, edited_profile, not_passed, play, verdicts
from tds_conformance.suite import bundled_profile
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_core.errors import LinkError
from tds_model.options import Options
from tds_reference import ReferenceDevice

PROFILE = bundled_profile()


def rewriting(change, profile=PROFILE):
    """A reference whose telegrams pass through `change`, which returns what is sent in their place."""

    def rewrite(_, event):
        if event["event"] != "sci":
            return [event]
        sent = change(decode(bytes.fromhex(event["hex"])))
        return [
            {"event": "sci", "hex": (each if isinstance(each, bytes) else encode(each)).hex()}
            for each in sent
        ]

    return Tampered(ReferenceDevice(profile), rewrite)


class Hooked:
    """Lets `after(request, handle)` add the events of further requests to a reply."""

    def __init__(self, after, **options):
        self._device, self._after = ReferenceDevice(PROFILE, Options(**options)), after

    def handle(self, request):
        *events, reply = self._device.handle(request)
        return [*events, *self._after(request, self._device.handle), reply]


def occupied(telegram):
    return isinstance(telegram, t.OccupancyStatus) and telegram.occupancy is t.Occupancy.OCCUPIED


@pytest.mark.parametrize(
    ("pattern", "change"),
    [
        ("SD-2.1.2.4.1", lambda status: [replace(status, occupancy=t.Occupancy.VACANT)]),
        ("SD-2.1.2.4.1", lambda status: [status, replace(status, occupancy=t.Occupancy.VACANT), status]),
        ("SD-2.2.2.20", lambda status: [status, replace(status, occupancy=t.Occupancy.VACANT), status]),
    ],
)
def test_a_vacant_just_after_the_wheel_is_not_taken_for_one_under_way(pattern, change):
    device = rewriting(lambda telegram: change(telegram) if occupied(telegram) else [telegram])
    outcomes = play(PROFILE, cases_for(PROFILE, pattern), device)
    assert outcomes
    assert all(o.verdict == "fail" and 'false "vacant"' in o.reason for o in outcomes.values())


def test_no_count_explains_the_vacant_of_a_section_that_was_found_disturbed():
    profile = edited_profile(('["FC-U", "FC-C", "DRFC"', '["FC-C"'), ('commands.internal = ["FC-U"]', ""))

    def vacate(telegram):
        moved = isinstance(telegram, t.OccupancyStatus) and telegram.trigger is t.Trigger.PASSING_DETECTED
        vacant = {"occupancy": t.Occupancy.VACANT, "disturbance": t.Disturbance.NOT_APPLICABLE}
        return [replace(telegram, **vacant)] if moved else [telegram]

    cases = cases_for(profile, "SD-2.1.2.3.2/fc-c-is-rejected-in-a-state-that-does-not-allow-it/vacant")
    (outcome, *_) = play(
        profile, [c for c in cases if c.case.element == "AC_B"], rewriting(vacate, profile)
    ).values()
    assert 'false "vacant"' in outcome.reason


def test_a_restart_after_a_close_fails():
    def restart(request, handle):
        closed = request["op"] == "sci_send" and isinstance(decode(bytes.fromhex(request["hex"])), t.ClosePdi)
        return handle({"id": 0, "op": "reset"})[:-1] if closed else []

    cases = cases_for(
        PROFILE, "pdi_connection/a-close-is-not-answered-and-a-new-connection-can-follow-at-once"
    )
    outcomes = play(PROFILE, cases, Hooked(restart, announces_going_down=False))
    assert outcomes
    assert all(o.verdict == "fail" and "unprovoked" in o.reason for o in outcomes.values())


def test_a_device_that_dies_at_any_moment_is_an_error_and_never_a_failure():
    cases = cases_for(PROFILE, "SD-1.3.1/after-a-restart-a-section-is-disturbed/a/occupied-and-able")
    for last in range(1, 1000):
        served = []

        def die(request, _, last=last, served=served):
            served.append(request)
            if len(served) > last:
                raise LinkError("the bench has died")
            return []

        found = verdicts(play(PROFILE, cases, Hooked(die, initialisation_ms=200)))
        if len(served) <= last:
            break
        assert found == {"error": 1}
    assert (found, last > 15) == ({"pass": 1}, True)


def test_one_lost_vacant_does_not_make_the_later_ones_false():
    def omit(telegram):
        by_maintainer = getattr(telegram, "trigger", None) is t.Trigger.COMMAND_FROM_MAINTAINER
        return [] if by_maintainer and telegram.occupancy is t.Occupancy.VACANT else [telegram]

    left = not_passed(play(PROFILE, cases_for(PROFILE, "SD-2.1.2.2", "SD-2.1.2.3"), rewriting(omit)))
    assert left
    assert [case for case in left if "/maintainer@" not in case] == []


def test_whatever_an_undeclared_element_sends_is_not_judged():
    def add_stranger(telegram):
        older_dialect = encode(replace(telegram, sender="STRANGER"))[:48]
        return [telegram, older_dialect] if isinstance(telegram, t.OccupancyStatus) else [telegram]

    assert not_passed(play(PROFILE, cases_for(PROFILE, "SD-1.3"), rewriting(add_stranger))) == {}


def test_a_wrong_checksum_fails_whatever_is_selected():
    claimed = edited_profile(("pdi_version = 1", 'pdi_version = 1\nchecksum = "abcd"'))
    outcomes = play(claimed, cases_for(claimed, "SD-2.3.1"), ReferenceDevice(PROFILE))
    assert verdicts(outcomes) == {"fail": 1, "pass": 1}


def test_a_tunnel_without_sci_close_costs_only_the_cases_that_drop_it():
    cases = cases_for(PROFILE, "SD-1.3", "SD-2.4", "pdi")
    left = not_passed(play(PROFILE, cases, without_ops=frozenset({"sci_close"})))
    assert left
    assert all(why.startswith("inconclusive") and "'sci_close'" in why for why in left.values())
