"""Does a RaSTA link stay up under load, and what does a telegram cost?

An echoing device runs in a second process, over UDP on loopback with the EULYNX parameters. CPU time is
that of the suite's whole process, heartbeats and idle looks included, for each telegram sent or received.

    python benchmarks/rasta_endurance.py --minutes 30 --busy 2
"""

import argparse
import multiprocessing
import os
import socket
import sys
import time
from multiprocessing.synchronize import Event

from tds_adapters.clock import now_ms
from tds_adapters.inbox import Inbox
from tds_adapters.rasta.link import RastaLink
from tds_adapters.rasta.listener import RastaListener
from tds_adapters.serving.ports import SciPeer
from tds_core.profile import Profile, parse_profile

PROFILE = """
format = 1
product = {{ vendor = "none", name = "echo", version = "1" }}
bench.link = "operator"
track_circuit = [{{ id = "TC", pom = false }}]
[sci]
link = "rasta"
interlocking = "EIL"
tds = "TDS"
pdi_version = 1
[sci.rasta]
transport = "udp"
interlocking_id = 1
tds_id = 2
channels = [
  {{ interlocking = "127.0.0.1:{}", tds = "127.0.0.1:{}" }},
  {{ interlocking = "127.0.0.1:{}", tds = "127.0.0.1:{}" }},
]
"""


class Echo:
    def sci_open(self, peer: SciPeer) -> bool:
        return True

    def sci_close(self, peer: SciPeer) -> None:
        pass

    def sci_send(self, peer: SciPeer, telegram: bytes) -> None:
        peer.send(telegram)


def serve_echo(text: str, ready: Event, done: Event) -> None:
    listener = RastaListener(parse_profile(text), Echo())
    listener.start()
    ready.set()
    done.wait()
    listener.stop()


def keep_busy(done: Event) -> None:
    while not done.is_set():
        sum(range(1_000_000))


def free_ports(count: int) -> list[int]:
    sockets = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(count)]
    for each in sockets:
        each.bind(("127.0.0.1", 0))
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def measure(profile: Profile, minutes: float, rate: int) -> bool:
    inbox = Inbox()
    link = RastaLink(profile, inbox)
    if not link.open():
        sys.exit("the link did not come up")
    started, cpu = now_ms(), time.process_time()
    trips, loads = [], []
    for number in range(int(minutes * 60 * rate)):
        time.sleep(max(0, started + 1000 * number / rate - now_ms()) / 1000)
        telegram, sent = number.to_bytes(50, "little"), now_ms()
        link.send(telegram)
        came = []
        while not came:
            arrivals = inbox.wait(sent + 5000)
            came = [each for each in arrivals if each.kind != "note"]
            if not arrivals or (came and [each.telegram for each in came] != [telegram]):
                print(f"FAILED after {(sent - started) / 1000:.0f} s: {arrivals}")
                link.release()
                return False
        trips.append(came[0].at.late - sent)
        if number % (10 * rate) == 0 and hasattr(os, "getloadavg"):
            loads.append(os.getloadavg()[0])
    cost = 1000 * (time.process_time() - cpu) / (2 * len(trips))
    link.release()
    trips.sort()
    print(
        f"up for {(now_ms() - started) / 60_000:.1f} min; {len(trips)} telegrams each way, once and in order"
    )
    print(f"CPU a telegram: {cost:.3f} ms")
    print(f"round trip: median {trips[len(trips) // 2]:.2f} ms, longest {trips[-1]:.1f} ms")
    if loads:
        mean = sum(loads) / len(loads)
        print(f"load average on {os.cpu_count()} cores: least {min(loads):.1f}, mean {mean:.1f}")
    return cost < 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--rate", type=int, default=200, help="telegrams a second, each way")
    parser.add_argument("--busy", type=int, default=0, help="processes that do nothing but use a core")
    options = parser.parse_args()
    if options.minutes * 60 * options.rate < 1:
        parser.error("--minutes and --rate leave no telegram to send")
    text = PROFILE.format(*free_ports(4))
    ready, done = multiprocessing.Event(), multiprocessing.Event()
    multiprocessing.Process(target=serve_echo, args=(text, ready, done), daemon=True).start()
    for _ in range(options.busy):
        multiprocessing.Process(target=keep_busy, args=(done,), daemon=True).start()
    try:
        ready.wait(60)
        sys.exit(0 if measure(parse_profile(text), options.minutes, options.rate) else 1)
    finally:
        done.set()


if __name__ == "__main__":
    main()
