"""A person at a terminal."""

import io
import os
import select
import threading
from contextlib import redirect_stderr

import pytest

from support.serving import attached, free_link, lab_profile, lab_settings, serving, unattached
from tds_adapters.benches.person import STIMULI, instruction
from tds_core.errors import LinkError

WHEEL = {"point": "P1", "direction": "against"}


@pytest.fixture
def keyboard():
    """Puts a pty in the place of standard input."""
    typed, terminal = os.openpty()
    saved = os.dup(0)
    os.dup2(terminal, 0)
    with open(typed, "wb", buffering=0) as keys:
        yield keys
    os.dup2(saved, 0)
    os.close(saved)
    os.close(terminal)


def ask(device, keyboard, answers, op, arguments):
    """Types one answer at each prompt. Gives the reply and what the terminal showed."""
    answers = iter(answers)

    class Screen(io.StringIO):
        def flush(self):
            threading.Timer(0.02, keyboard.write, [next(answers, b"")]).start()

    with redirect_stderr(Screen()) as screen:
        return device.request(op, arguments), screen.getvalue()


def alone(**keys):
    return lab_profile(link="operator", sci=free_link(), **keys)


def test_the_time_of_a_stimulus_spans_the_whole_wait_for_the_person(keyboard):
    with attached(alone()) as device:
        reply, shown = ask(device, keyboard, [b"what?\n", b"\n"], "wheel", WHEEL)
    assert reply.error is None
    assert reply.at.late - reply.at.early >= 40
    assert shown.count("Pass one wheel over detection point P1 against the reference direction.") == 1
    assert shown.count("Press Enter") == 2


def test_the_person_may_be_unable(keyboard):
    with attached(alone()) as device:
        assert ask(device, keyboard, [b" No \n"], "fallback", {})[0].error == "unsupported"
        assert device.request("state", {}).error == "unsupported"


def test_a_key_pressed_before_the_question_confirms_nothing(keyboard):
    keyboard.write(b"\n")
    select.select([0], [], [], 10)
    with attached(alone(reply_timeout_ms=100)) as device, pytest.raises(LinkError, match="did not answer"):
        ask(device, keyboard, [], "wheel", WHEEL)


def test_an_input_that_has_ended(keyboard):
    with attached(alone()) as device, pytest.raises(LinkError, match="input has ended"):
        ask(device, keyboard, [b"\x04"], "reset", {})


@pytest.mark.parametrize("clock", ["real", "virtual"])
def test_a_rig_leaves_single_operations_to_the_person(keyboard, clock):
    settings = lab_settings(operator_ops=["state"], clock=clock)
    with serving(settings) as profile, unattached(profile) as device:
        capabilities = device.attach()
        assert capabilities.by_hand == {"state"} < capabilities.ops
        assert ask(device, keyboard, [b"\n", b"2\n"], "state", {})[0].body == {"state": "BOOTING"}
        reply, shown = ask(device, keyboard, [], "wheel", WHEEL)
        assert (reply.error, shown) == (None, "")


def test_no_two_stimuli_read_alike():
    both = (True, False)
    stimuli = [
        *((op, {}) for op in ("reset", "fallback")),
        *(("power", {"on": on}) for on in both),
        *(
            ("wheel", {"point": "P", "direction": way})
            for way in ("reference", "against", "none", "undefined")
        ),
        *(("track_circuit", {"section": "S", key: on}) for key in ("occupied", "power_ok") for on in both),
        *(("track_circuit", {"section": "S", "occupied": a, "power_ok": b}) for a in both for b in both),
        *(("failure", {"element": "S", "present": present}) for present in both),
        ("sweep_successful", {"section": "S"}),
        *(("maintainer", {"section": "S", "command": name}) for name in ("FC-U", "DRFC", "visual-sweep")),
        ("internal", {"section": "S", "command": "FC-U"}),
    ]
    assert {op for op, _ in stimuli} == STIMULI
    assert len({instruction(*stimulus) for stimulus in stimuli}) == len(stimuli)
