"""Never pass a faulty device: every case notices any change to what it has under test."""

from dataclasses import replace

import pytest

from support.playing import Tampered, bundled_cases, cases_for, first_failure, play
from tds_conformance.suite import bundled_profile
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_model.machines import TABLES
from tds_reference import ReferenceDevice

SHARDS = 8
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


def tamperings(profile, item, line, event):
    """What may stand in place of one event."""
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
    for change in altered(telegram, step):
        yield f"altered to {change}", [sci(change)]
    for other in profile.elements.values():
        if other.id != telegram.sender and type(other) is type(profile.elements.get(telegram.sender)):
            yield f"from {other.id}", [sci(replace(telegram, sender=other.id))]
            break
    if isinstance(telegram, t.OccupancyStatus) and telegram.occupancy is not t.Occupancy.VACANT:
        vacant = replace(telegram, occupancy=t.Occupancy.VACANT, disturbance=t.Disturbance.NOT_APPLICABLE)
        yield "after a vacant", [sci(vacant), event]
        yield "before a vacant", [event, sci(vacant)]


def under_test(profile, item):
    """The events of a faultless run that belong to the case, with their numbers and log lines."""
    events = []
    device = Tampered(ReferenceDevice(profile), lambda _, event: events.append(event) or [event])
    (outcome,) = play(profile, [item], device).values()
    assert outcome.verdict == "pass"
    lines = [line for line in outcome.attempts[0].exchange if line.source == "TDS" and line.kind != "timer"]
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


@pytest.mark.parametrize("shard", range(SHARDS))
@pytest.mark.parametrize("name", ["reference.toml", "line.toml", "ranges.toml"])
def test_tampering_with_any_telegram_under_test_fails_the_case(name, shard):
    profile, missed, tried = bundled_profile(name), [], 0
    for item in bundled_cases(name)[shard::SHARDS]:
        for number, event, line in under_test(profile, item):
            for what, replacement in tamperings(profile, item, line, event):
                tried += 1
                outcome = verdict_with(profile, item, number, replacement)
                if outcome.verdict != "fail":
                    missed.append((item.case.id, line.text, what, outcome.verdict, outcome.reason))
    assert missed == []
    assert tried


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


@pytest.mark.parametrize("name", ["reference.toml", "line.toml"])
def test_an_added_vacant_fails_every_case(name):
    profile, missed = bundled_profile(name), []
    for item in bundled_cases(name):
        (outcome,) = play(profile, [item]).values()
        sent = [
            line for line in outcome.attempts[0].exchange if line.target == "TDS" and line.kind != "timer"
        ]
        after = sum(line.phase != "clean-up" for line in sent)
        device = VacantAtTheEnd(profile, item.case.element or profile.axle_counter[0].id, after)
        (outcome,) = play(profile, [item], device).values()
        if outcome.verdict != "fail":
            missed.append(item.case.id)
    assert missed == []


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
    ((number, event, _), *_) = under_test(profile, item)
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


@pytest.mark.parametrize("transition", [6068, 6075, 6305, 6309, 6338])
def test_a_timer_that_is_not_restarted_fails_a_diagram(transition):
    profile = bundled_profile()
    device = ReferenceDevice(profile, tables=TABLES.rewrite(transition, lambda _: ()))
    assert first_failure(profile, [item for item in bundled_cases() if item.case.sd], device)
