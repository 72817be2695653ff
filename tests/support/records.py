"""Made-up run records, for tests of what is drawn from them."""

from tds_core.record import (
    Attempt,
    Case,
    DeviceClaim,
    DeviceSeen,
    Line,
    Outcome,
    Reading,
    Run,
    RunEnd,
    RunStart,
    Timing,
    Verdict,
)
from tds_reports.bundle import write_bundle
from tds_reports.store import Recorder

STARTED = 1_780_000_000.0
BEHAVIOUR, RESPONSE_TIME = "Eu.TDS.7210", "Eu.TDS.7130"
EXPECTED, ACTUAL = "T1 occupied, within 500 ms", "T1 disturbed, after 40 ms"
STATUS_HEX = "200700" + "54315f" * 13 + "0301"
HOSTILE = (
    '=1+1;@SUM(1) </script><img src=x onerror=alert(1)>]]> {{ 7*7 }} #panic("run") `` `\n'
    "\x1b[2J\x00\u202e \u8ecc\U00013000"
)


def device(name="TDS01", *, version="2.3.1", kind="hardware", clock="real", variant="A", **tables):
    profile = {
        "format": 1,
        "product": {"vendor": "Example Rail", "name": "Evaluator", "version": version, "kind": kind},
        "sci": {"link": "bench", "tds": name, "latency_ms": 0, "grace_ms": 2000},
        "bench": {"link": "tcp://127.0.0.1:5100", "clock": clock},
        "axle_counter": [{"id": "T1", "variant": variant}, {"id": "T2", "variant": variant}],
        **tables,
    }
    return DeviceClaim(name, profile, "ab" * 32, ["AC"], ["T1", "T2"])


def case(row, requirements=(BEHAVIOUR, RESPONSE_TIME), **fields):
    return Case(
        **{
            "id": f"{row}@T1",
            "row": row,
            "device": "TDS01",
            "element": "T1",
            "sd": "2.1.1.1.1",
            "feature": "axle_counters/occupancy.feature",
            "feature_name": "Occupancy",
            "scenario": "A wheel occupies the section",
            "values": {"state": "vacant"},
            "steps": ["Given the section is vacant", "When a wheel enters", "Then the section is occupied"],
            "requirements": list(requirements),
            "rulings": ["OP-01"],
            **fields,
        }
    )


def outcome(planned, verdict, *, took_ms=40, **fields):
    verdict = Verdict(verdict)
    if verdict in (Verdict.NOT_APPLICABLE, Verdict.NOT_RUN):
        return Outcome(planned.id, verdict, f"it is {verdict}", **fields)
    fails = verdict == Verdict.FAIL
    status = "T1 disturbed" if fails else "T1 occupied"
    exchange = [
        Line(0, 0, "set-up", "stimulus", "EIL", "TDS", "FC-U to T1", "T1", "200100", 0),
        Line(5, 5, "set-up", "telegram", "TDS", "EIL", "T1 vacant", "T1", "200700", 0),
        Line(100, 100, "test", "stimulus", "track", "TDS", "wheel in at P1", "T1", step=1),
        Line(138, 140, "test", "telegram", "TDS", "EIL", status, "T1", STATUS_HEX, 2, deviation=fails),
        Line(2100, 2100, "test", "timer", "TDS", "TDS", "inhibition time", "T1", timer_ms=2000),
    ]
    reason = {Verdict.PASS: "", Verdict.FAIL: f"expected {EXPECTED}; got {ACTUAL}"}.get(verdict, "no reset")
    defaults = {
        "reason": reason,
        "element": "T1",
        "timings": [Timing(RESPONSE_TIME, "occupied after a wheel", took_ms - 2, took_ms, 500)],
        "readings": [Reading("OP-07", "a status is repeated")],
        "attempts": [Attempt(verdict, reason, STARTED + 1, 0.25, 2100, exchange)],
    }
    if fails:
        defaults |= {"expected": EXPECTED, "actual": ACTUAL, "step": 2, "failed": [BEHAVIOUR]}
    return Outcome(planned.id, verdict, **(defaults | fields))


def run_of(verdicts, claim=None, *, started=STARTED, **fields):
    """`verdicts` maps a row to its verdict; "left" has no outcome, "unselected" is outside the selection."""
    claim = claim or device()
    cases = [
        case(row, device=claim.name, selected=verdict != "unselected", applies=verdict != "not-applicable")
        for row, verdict in verdicts.items()
    ]
    selection = [planned.id for planned in cases if planned.selected] * ("unselected" in verdicts.values())
    features = {"axle_counters/occupancy.feature": "Feature: Occupancy\n"}
    start = RunStart(
        "0.1.0", "cd" * 32, features, started, "bench-3", "lab", selection, [claim], cases, **fields
    )
    outcomes = {
        planned.id: outcome(planned, verdict)
        for planned, verdict in zip(cases, verdicts.values(), strict=True)
        if verdict not in ("left", "unselected")
    }
    clock = claim.profile["bench"]["clock"]
    seen = DeviceSeen(claim.name, clock, "rig 7", ["wheel"], ["sci", "maintainer"], [], "c0ffee")
    return Run(start, outcomes, {claim.name: seen}, RunEnd(started + 60))


def mixed_run():
    """Each verdict a different number of times, so that no two counts can be confused."""
    verdicts = ("fail", "error", "inconclusive", "left", "not-applicable", "pass")
    return run_of(
        {f"{verdict}-{n}": verdict for most, verdict in enumerate(verdicts, 1) for n in range(most)}
    )


def recorded(run, out, **declared):
    """Write the run to a folder as the `run` command does."""
    recorder = Recorder.begin(out, run.start)
    for seen in run.seen.values():
        recorder.saw(seen)
    for ended in run.outcomes.values():
        recorder.add(ended)
    recorder.end(run.end)
    write_bundle(recorder.run, out, **declared)
    return out


def hostile_run():
    """A failing run in which every text from the profile or the device tries to be more than text."""
    run = run_of({"a": "fail", "b": "error"}, device(lab={HOSTILE: HOSTILE}))
    run.start.devices[0].profile["product"]["vendor"] = run.start.station = HOSTILE
    run.start.devices[0].elements.append(HOSTILE)
    run.seen["TDS01"].implementation = HOSTILE
    for ended in run.outcomes.values():
        ended.reason = ended.actual = ended.element = ended.readings[0].seen = HOSTILE
        for line in ended.attempts[0].exchange:
            line.text = HOSTILE
    return run
