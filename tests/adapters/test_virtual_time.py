"""The rules of the virtual clock."""

import pytest

from support.scripted_bench import HELLO
from tds_adapters.in_process import InProcessDevice
from tds_core.errors import LinkError

TELEGRAM = {"event": "sci", "hex": "20Ab"}


class Scripted:
    """Starts at 1000 ms. `answer(request, now)` gives the events and the new time."""

    def __init__(self, answer, **hello):
        self.answer, self.hello, self.now, self.advances = answer, hello, 1000, []

    def handle(self, request):
        if request["op"] == "hello":
            return [
                TELEGRAM,
                {"id": request["id"], **HELLO, "clock": "virtual", "now_ms": 1000, **self.hello},
            ]
        self.advances += [request["ms"]] if request["op"] == "advance" else []
        events, self.now = self.answer(request, self.now)
        return [*events, {"id": request["id"], "ok": True, "now_ms": self.now}]


def attach(answer):
    device = InProcessDevice(Scripted(answer))
    device.attach()
    return device


def test_wait_returns_at_the_first_known_event_and_drops_those_from_before_the_greeting():
    script = iter([([{"event": "weather"}], 1010), ([TELEGRAM], 1030), ([], 1101)])
    simulation = Scripted(lambda *_: next(script))
    device = InProcessDevice(simulation)
    device.attach()
    assert device.wait(0) == []
    [arrival] = device.wait(1100.5)
    assert (arrival.kind, arrival.telegram, arrival.at) == ("sci", b"\x20\xab", (1030, 1030))
    assert (device.wait(1100.5), device.now()) == ([], 1101)
    assert simulation.advances == [101, 91, 71]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _, now: ([], now - 1), "fell from 1000 to 999"),
        (lambda _, now: ([], now + 101), "overshot"),
        (lambda _, now: ([], now + 99), "stopped short without an event"),
        (lambda _, now: ([TELEGRAM], now), "stood still for 1000 advances"),
        (lambda _, now: ([{"event": "weather"}], now), "stood still for 1000 advances"),
        *((lambda *_, t=t: ([], t), "no whole number") for t in (None, "1100", 1050.5, True, 1e999, 10**30)),
    ],
)
def test_a_clock_that_breaks_a_rule_in_advance(answer, cause):
    device = attach(answer)
    with pytest.raises(LinkError, match=cause):
        for _ in range(1000):
            device.wait(1100)


@pytest.mark.parametrize(
    ("op", "step", "cause"), [("wheel", 1, "outside `advance`"), ("reset", -1000, "fell")]
)
def test_only_advance_moves_the_clock(op, step, cause):
    with pytest.raises(LinkError, match=cause):
        attach(lambda _, now: ([], now + step)).request(op, {})


def test_events_that_nobody_collects_do_not_pile_up_for_ever():
    device = attach(lambda _, now: ([TELEGRAM] * 100, now))
    with pytest.raises(LinkError, match="floods"):
        for _ in range(101):
            device.request("wheel", {})


@pytest.mark.parametrize(
    ("hello", "cause"),
    [
        ({"protocol": 2}, "speaks protocol 2"),
        ({"clock": "real"}, 'clock is "real", but bench.clock is "virtual"'),
        ({"ops": "all"}, "no list of names under `ops`"),
        ({"events": [1]}, "no list of names under `events`"),
        ({"ops": ["sci_open", "sci_send"]}, "does not offer `advance`"),
        ({"ops": ["advance"]}, "does not offer sci_open and sci_send"),
        ({"ok": False, "error": "busy\x1b[2J"}, r"refused `hello` for protocol 1: busy\\x1b"),
    ],
)
def test_a_greeting_that_does_not_fit_the_profile(hello, cause):
    with pytest.raises(LinkError, match=cause):
        InProcessDevice(Scripted(None, **hello)).attach()
