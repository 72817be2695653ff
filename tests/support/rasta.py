"""RaSTA peers for tests: two endpoints on a simulated network, and real ones on loopback."""

import heapq
import random
import runpy
import select
import socket
import threading
from contextlib import ExitStack, contextmanager
from itertools import count

from support.checkout import EXAMPLES
from tds_adapters.clock import now_ms
from tds_adapters.inbox import Inbox
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.events import Received
from tds_adapters.rasta.link import RastaLink
from tds_adapters.rasta.listener import RastaListener
from tds_core.profile import Profile, load_profile
from tds_core.profile.rasta import Rasta, split_address

QUICK = {"tmax_ms": 600, "th_ms": 40, "tseq_ms": 10, "reconnect_ms": 10}
_ports = count(random.SystemRandom().randrange(10_000, 30_000))


def free_address():
    """Free for UDP and for TCP, and below the range from which the system picks ports."""
    while True:
        port = next(_ports)
        with socket.socket(type=socket.SOCK_DGRAM) as udp, socket.socket() as tcp:
            try:
                udp.bind(("127.0.0.1", port))
                tcp.bind(("127.0.0.1", port))
            except OSError:
                continue
        return f"127.0.0.1:{port}"


def settings(**keys):
    channels = [{"interlocking": free_address(), "tds": free_address()} for _ in range(2)]
    table = {"transport": "udp", "interlocking_id": 96, "tds_id": 97, "channels": channels}
    return Rasta.model_validate(table | keys)


def profile_with(rasta, **changes) -> Profile:
    profile = load_profile(EXAMPLES / "rasta-udp.toml")
    sci = profile.sci.model_copy(update={"rasta": rasta.model_copy(update=changes)})
    return profile.model_copy(update={"sci": sci})


def certificates(folder, **options):
    """A `[sci.rasta.tls]` table with a CA of its own."""
    runpy.run_path(str(EXAMPLES / "rasta_certificates.py"))["make_certificates"](folder, **options)
    table = {"ca": str(folder / "ca.pem")}
    for side in ("interlocking", "tds"):
        table |= {
            f"{side}_certificate": str(folder / f"{side}.pem"),
            f"{side}_key": str(folder / f"{side}.key"),
        }
    return table


class Network:
    """`fate(side, frame)` gives the delay of each copy of a frame that arrives."""

    def __init__(self, rasta, first_sn=1000, now=0.0, result=lambda side, frame: (1, 1)):
        self.now, self.result = now, result
        self.ends = {side: Endpoint(rasta, side, first_sn, now) for side in ("interlocking", "tds")}
        self.eil, self.tds = self.ends.values()
        self.events = {side: [] for side in self.ends}
        self.sent = {side: [] for side in self.ends}
        self._under_way, self._order = [], count()

    def received(self, side):
        return [event.message for event in self.events[side] if isinstance(event, Received)]

    def run(self, ms):
        until = self.now + ms
        while True:
            self._collect()
            due = [end.deadline() for end in self.ends.values()] + [each[0] for each in self._under_way[:1]]
            self.now = max(self.now, min([until, *(at for at in due if at is not None)]))
            if self.now >= until:
                return self
            if self._under_way and self._under_way[0][0] <= self.now:
                *_, target, frame = heapq.heappop(self._under_way)
                target.receive(frame, self.now)
            for end in self.ends.values():
                end.tick(self.now)

    def _collect(self):
        for side, end in self.ends.items():
            self.events[side] += end.take_events()
            for frame in end.take_frames():
                self.sent[side].append((self.now, frame))
                target = self.tds if end is self.eil else self.eil
                for delay in self.result(side, frame):
                    heapq.heappush(self._under_way, (self.now + delay, next(self._order), target, frame))


class Echo:
    """A hub whose device sends every telegram back."""

    running = True
    peer = None

    def sci_open(self, peer):
        self.peer = peer
        return self.running

    def sci_close(self, peer):
        pass

    def sci_send(self, peer, telegram):
        peer.send(telegram)


@contextmanager
def listening(profile, hub=None):
    listener = RastaListener(profile, hub or Echo())
    listener.start()
    try:
        yield listener
    finally:
        listener.stop()


@contextmanager
def linked(profile, tap=None):
    inbox = Inbox()
    link = RastaLink(profile, inbox, tap)
    try:
        yield link, inbox
    finally:
        link.release()


def collect(inbox, number, ms=10_000):
    """That many arrivals, notes aside, or as many as come in time."""
    arrivals, until = [], now_ms() + ms
    while len(arrivals) < number and (more := inbox.wait(until)):
        arrivals += [arrival for arrival in more if arrival.kind != "note"]
    return arrivals


class Relay:
    """Sits in each UDP channel; drops, repeats and reorders `share` of the datagrams, each way."""

    def __init__(self, rasta, share=0.0, seed=1):
        self.cut, self.done = set(), dict.fromkeys(("dropped", "repeated", "reordered"), 0)
        self._share, self._random, self._stack = share, random.Random(seed), ExitStack()
        self._routes, self._held, self._stopping = {}, {}, False
        seen = {"interlocking": [], "tds": []}
        for index, channel in enumerate(rasta.channels):
            for side, other in (("interlocking", "tds"), ("tds", "interlocking")):
                mouth = self._stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                mouth.bind(("127.0.0.1", 0))
                self._routes[mouth] = (index, split_address(getattr(channel, other)))
                seen[side].append(channel.model_copy(update={other: f"127.0.0.1:{mouth.getsockname()[1]}"}))
        self.interlocking, self.tds = (
            rasta.model_copy(update={"channels": tuple(seen[side])}) for side in seen
        )
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        self._stack.close()

    def _run(self):
        while not self._stopping:
            ready = select.select(self._routes, [], [], 0.005)[0]
            for mouth in ready or list(self._held):
                index, target = self._routes[mouth]
                overtaken = self._held.pop(mouth, [])
                for datagram in (self._treat(mouth, mouth.recv(2048)) if ready else []) + overtaken:
                    if index not in self.cut:
                        mouth.sendto(datagram, target)

    def _treat(self, mouth, datagram):
        result = self._random.choices([*self.done, None], [*[self._share] * 3, 1 - 3 * self._share])[0]
        if result:
            self.done[result] += 1
        if result == "reordered":
            self._held[mouth] = [datagram]
        return [datagram] * {None: 1, "repeated": 2}.get(result, 0)
