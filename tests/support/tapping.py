"""Captures of the generated tests, played on the independent TDS."""

from support.captures import CLOSE, OPEN, RastaWire, rasta_settings
from support.independent_tds import PROFILES, IndependentTds
from support.thorough import thorough_trial
from tds_conformance.generated.playing import GeneratedPlayer
from tds_conformance.wiring import open_runner
from tds_core.record import Verdict


class Tap:
    """Stands between the suite and a simulation, and notes what an SCI link would carry."""

    def __init__(self, simulation):
        self.simulation, self.events, self._up = simulation, [], False

    def handle(self, request):
        *events, reply = answers = self.simulation.handle(request)
        now, op = reply["now_ms"], request["op"]
        if op == "sci_send" and self._up:
            self.events.append((now, "EIL", bytes.fromhex(request["hex"])))
        elif op in ("sci_open", "sci_close") and reply["ok"]:
            self.events += [(now, "EIL", CLOSE)] * self._up + [(now, "EIL", OPEN)] * (op == "sci_open")
            self._up = op == "sci_open"
        for event in events:
            if self._up and event["event"] in ("sci", "sci_closed"):
                self._up = event["event"] == "sci"
                self.events.append((now, "TDS", bytes.fromhex(event["hex"]) if self._up else CLOSE))
        return answers


def tapped_trial(profile_name, fault=None, variants=(), *, seed=1, steps):
    """Whether a test failed on the bench, and the events on the link. After a failure, a new run goes on."""
    profile = PROFILES[profile_name]
    tap = Tap(IndependentTds(profile, fault, variants))
    cases, failed = iter(thorough_trial(profile_name, steps, seed).generated), False
    while True:
        with open_runner(profile, tap, thorough=True) as runner:
            player = GeneratedPlayer(runner, shrinks=False)
            if not any(player.run(item).verdict is Verdict.FAIL for item in cases):
                return failed, tap.events
        failed = True


def on_one_channel(events):
    """As RaSTA datagrams. A second channel and a safety code would only cost time."""
    settings = rasta_settings(safety_code="none")
    return RastaWire(settings.model_copy(update={"channels": settings.channels[:1]})).play(events)
