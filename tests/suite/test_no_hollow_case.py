"""Never pass a faulty device: every case notices any change to what it has under test."""

from collections import Counter
from dataclasses import replace
from zlib import crc32

import pytest

from support.playing import Tampered, bundled_cases, cases_for, first_failure, play
from support.sampling import sample
from tds_conformance.suite import bundled_profile
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_model.machines import TABLES
from tds_reference import ReferenceDevice

PROFILES = ("reference.toml", "line.toml", "ranges.toml")
SHARDS = 16
ENDS_OF_A_LONG_CASE = 6  # the cases that repeat one cycle are tampered with at both ends


def sci(telegram):
    return {"event": "sci", "hex": encode(telegram).hex()}


def another(code, *never):
    return next(other for other in type(code) if other is not code and other not in never)


def altered(telegram, step):
    """One change for each field, none of which a ruling accepts."""
    yield replace(telegram, receiver="ELSEWHERE")
    if isinstance(telegram, t.OccupancyStatus):
        yield replace(telegram, occupancy=another(telegram.occupancy, t.Occupancy.VACANT))
        yield replace(telegram, ability=another(telegram.ability))
        yield replace(telegram, pom=another(telegram.pom))
        yield replace(telegram, disturbance=another(telegram.disturbance))
        chosen = (t.Trigger.PASSING_DETECTED, t.Trigger.COMMAND_FROM_EIL) if "under OP" in step else ()
        if "OP-14" not in step:  # there it would be a status on the way to the other reading (OP-07)
            yield replace(telegram, trigger=another(telegram.trigger, *chosen))
        if not ("its filling level" in step and telegram.filling_level > 0x7FFF):  # OP-22
            yield replace(telegram, filling_level=(telegram.filling_level + 7) % 0x10000)
    elif isinstance(telegram, t.VersionAnswer):
        yield replace(telegram, result=another(telegram.result))
        yield replace(telegram, version=telegram.version ^ 3)
    elif not isinstance(telegram, t.ResetPdi):
        for name, value in telegram.payload().items():
            yield replace(telegram, **{name: another(value)})
    if isinstance(telegram, t.FcPFailed | t.FcPAFailed):
        swapped = t.FcPAFailed if isinstance(telegram, t.FcPFailed) else t.FcPFailed
        yield swapped(telegram.sender, telegram.receiver, telegram.reason)


def tamperings(profile, item, line, event, times_seen):
    """What may stand in place of one event.

    `times_seen` counts the elements on which the row has had this telegram under the same rules. The first
    one had every field altered, so each further one gets a single field.
    """
    step = " ".join(item.case.steps[line.step : line.step + 3])
    yield "doubled", [event, event]
    if event["event"] == "maintainer":
        # A copy is optional for the answer to UFL, and where two kinds of disturbance look alike.
        optional = any(words in step for words in ("failure", "UFL")) or "probing command" in step
        if line.text.startswith("rejected") or not optional:
            yield "dropped", []
        field = {"rejected": "reason", "tvps_status": "occupancy", "tdp_status": "passing"}[event["message"]]
        first, second = ("technical", "operational") if field == "reason" else ("disturbed", "occupied")
        yield "altered", [event | {field: first if event[field] != first else second}]
        return
    telegram = decode(bytes.fromhex(event["hex"]))
    on_open_link = any(
        words in item.case.steps[line.step - 1] for words in ("closes the PDI", "resets the PDI")
    )
    if isinstance(telegram, t.VersionAnswer) and not on_open_link:
        return  # on a new link the interlocking simply asks again
    if getattr(telegram, "occupancy", None) is t.Occupancy.SWEEPING_TRAIN_DETECTED and "OP-23:" in step:
        return
    if not (isinstance(telegram, t.ResetPdi) and "reading of OP-18" in step):  # silence is the other reading
        yield "dropped", []
    changes = list(altered(telegram, step))
    for change in [changes[times_seen % len(changes)]] if times_seen else changes:
        yield f"altered to {change}", [sci(change)]
    for other in profile.elements.values():
        if other.id != telegram.sender and type(other) is type(profile.elements.get(telegram.sender)):
            yield f"from {other.id}", [sci(replace(telegram, sender=other.id))]
            break
    if isinstance(telegram, t.OccupancyStatus) and telegram.occupancy is not t.Occupancy.VACANT:
        vacant = replace(telegram, occupancy=t.Occupancy.VACANT, disturbance=t.Disturbance.NOT_APPLICABLE)
        yield "after a vacant", [sci(vacant), event]
        yield "before a vacant", [event, sci(vacant)]


def faultless_run(profile, item):
    """The device's events, and the log."""
    events = []
    device = Tampered(ReferenceDevice(profile), lambda _, event: events.append(event) or [event])
    (outcome,) = play(profile, [item], device).values()
    assert outcome.verdict == "pass"
    return events, outcome.attempts[0].exchange


def under_test(profile, item, events, exchange):
    """The events that belong to the case, with their numbers and log lines."""
    lines = [line for line in exchange if line.source == "TDS" and line.kind != "timer"]
    own = {element.id for element in item.script.elements} | {profile.sci.tds}
    found = []
    for number, (event, line) in enumerate(zip(events, lines, strict=True)):
        incidental = event["event"] == "sci_closed" or line.text == "Msg_PDI_Not_Available"
        incidental |= line.text == "Msg_PDI_Available" and not any(
            "available again" in s for s in item.case.steps
        )
        connected = not any("connect" in step or "release" in step for step in item.case.steps)
        optional_copy = event["event"] == "maintainer" and event["message"] != "rejected" and not connected
        if line.phase == "test" and line.element in own and not incidental and not optional_copy:
            found.append((number, event, line))
    if len(found) > 4 * ENDS_OF_A_LONG_CASE:
        found = found[:ENDS_OF_A_LONG_CASE] + found[-ENDS_OF_A_LONG_CASE:]
    return found


def verdict_with(profile, item, number, replacement):
    device = Tampered(ReferenceDevice(profile), lambda n, event: replacement if n == number else [event])
    return play(profile, [item], device, keep_exchange=False)[item.case.id]


class VacantAtTheEnd:
    """Adds a "vacant" right after the last stimulus of a case, which shows that silence is checked."""

    def __init__(self, profile, section, after):
        self._device, self._left = ReferenceDevice(profile), after
        values = (
            t.Occupancy.VACANT,
            t.Ability.UNABLE,
            0xFFFF,
            t.Pom.NOT_APPLICABLE,
            t.Disturbance.NOT_APPLICABLE,
        )
        self._vacant = sci(
            t.OccupancyStatus(section, profile.sci.interlocking, *values, t.Trigger.PASSING_DETECTED)
        )

    def handle(self, request):
        *events, reply = self._device.handle(request)
        self._left -= request["op"] not in ("advance", "state", "hello", "sci_open", "sci_close")
        if self._left == 0:
            self._left, events = -1, [*events, self._vacant]
        return [*events, reply]


def verdict_with_vacant_at_the_end(profile, item, exchange):
    after = sum(
        line.target == "TDS" and line.kind != "timer" and line.phase != "clean-up" for line in exchange
    )
    device = VacantAtTheEnd(profile, item.case.element or profile.axle_counter[0].id, after)
    return play(profile, [item], device, keep_exchange=False)[item.case.id]


def shard_of(item):
    return crc32(item.row.id.encode()) % SHARDS


@pytest.mark.parametrize("shard", sample(range(SHARDS), one_in=8))
def test_tampering_with_any_telegram_under_test_or_adding_a_vacant_fails_the_case(shard):
    missed, times_seen = [], Counter()
    for item in (item for name in PROFILES for item in bundled_cases(name) if shard_of(item) == shard):
        profile = item.script.profile
        events, exchange = faultless_run(profile, item)
        if (outcome := verdict_with_vacant_at_the_end(profile, item, exchange)).verdict != "fail":
            missed.append((item.case.id, "a vacant at the end", outcome.verdict, outcome.reason))
        rules = tuple(
            (e.step, e.kind, e.state, e.details, e.optional, e.reading) for e in item.script.expectations
        )
        for place, (number, event, line) in enumerate(under_test(profile, item, events, exchange)):
            check = (item.row.id, rules, place, line.text)
            for what, replacement in tamperings(profile, item, line, event, times_seen[check]):
                outcome = verdict_with(profile, item, number, replacement)
                if outcome.verdict != "fail":
                    missed.append((item.case.id, line.text, what, outcome.verdict, outcome.reason))
            times_seen[check] += 1
    assert missed == []
    assert times_seen


@pytest.mark.parametrize(
    ("delay_ms", "requirements"),
    [(501, {7130, 7131, 7132, 7133, 7135}), (701, {7130, 7131, 7132, 7133, 7134, 7135})],
)
def test_an_answer_one_millisecond_late_fails_its_response_time_and_nothing_else(delay_ms, requirements):
    late = {f"Eu.TDS.{number}" for number in requirements}
    cases = [item for item in bundled_cases() if item.case.sd and late.intersection(item.case.requirements)]
    cases = [item for item in cases if delay_ms == 501 or item.case.sd.startswith("2.2")]
    outcomes = play(bundled_profile(), cases, response_delay_ms=delay_ms)
    assert {case: o.verdict for case, o in outcomes.items() if o.verdict != "fail"} == {}
    failed = {key for outcome in outcomes.values() for key in outcome.failed}
    assert failed == (late if delay_ms == 501 else {"Eu.TDS.7133", "Eu.TDS.7134"})


def test_a_wrong_field_does_not_fail_a_response_time():
    profile = bundled_profile()
    item = cases_for(profile, "SD-2.1.2.3.1")[0]
    ((number, event, _), *_) = under_test(profile, item, *faultless_run(profile, item))
    wrong = replace(decode(bytes.fromhex(event["hex"])), trigger=t.Trigger.NOT_APPLICABLE)
    outcome = verdict_with(profile, item, number, [sci(wrong)])
    assert "Eu.TDS.6655" in outcome.failed
    assert "Eu.TDS.7132" not in outcome.failed + outcome.unproven


@pytest.mark.parametrize("change", [-200, 2600])
@pytest.mark.parametrize(
    ("element", "key", "requirement"),
    [
        *((section, "inhibition_ms", 7210) for section in ("AC_A", "AC_B")),
        *((section, "notification_delay_ms", 7212) for section in ("AC_A", "AC_B")),
        *((section, "sweep_max_ms", 7213) for section in ("AC_A", "AC_B")),
        *((section, "sweep_min_ms", None) for section in ("AC_A", "AC_B")),
        *((tdp, "delay_ms", None) for tdp in ("TDP_DIRECTED", "TDP_UNDIRECTED")),
        *((tdp, "undefined_pattern_delay_ms", None) for tdp in ("TDP_DIRECTED", "TDP_UNDIRECTED")),
    ],
)
def test_a_timer_that_is_short_or_long_fails_a_diagram(element, key, requirement, change):
    profile = bundled_profile()
    right = profile.elements[element]
    change = -1000 if (key, change) == ("sweep_min_ms", -200) else change
    wrong = right.model_copy(update={key: getattr(right, key) + change})
    kinds = {
        kind: [wrong if e is right else e for e in getattr(profile, kind)] for kind in ("axle_counter", "tdp")
    }
    built = type(profile).model_construct(**(dict(iter(profile)) | kinds))
    cases = [item for item in bundled_cases() if item.case.element == element and item.case.sd]
    key = f"Eu.TDS.{requirement}" if requirement and change < 0 else None
    assert first_failure(profile, cases, ReferenceDevice(built), key)


@pytest.mark.parametrize(
    ("transition", "chapter"), [(6068, "2.1"), (6075, "2.1"), (6305, "2.3"), (6309, "2.3"), (6338, "2.3")]
)
def test_a_timer_that_is_not_restarted_fails_a_diagram(transition, chapter):
    profile = bundled_profile()
    device = ReferenceDevice(profile, tables=TABLES.rewrite(transition, lambda _: ()))
    cases = [item for item in bundled_cases() if (item.case.sd or "").startswith(chapter)]
    assert first_failure(profile, cases, device)
