"""What every part of the device runs on: a clock, timers, two output queues and the build options."""

import heapq
import random
from contextlib import contextmanager
from itertools import count


class Timer:
    def __init__(self, board, action):
        self.board = board
        self.action = action
        self.due = None

    @property
    def running(self):
        return self.due is not None

    def start(self, ms):
        if ms and self.board.varies("late_timers"):
            ms += 400
        if ms and self.board.varies("timers_on_a_tick"):
            ms += -(self.board.now + ms) % 480
        if ms and self.board.varies("timers_overrun_unevenly"):
            ms += self.board.dice.choice([0, 1, 130, 450])
        self.due = self.board.now + ms
        self.board.after(ms, self._ring)

    def stop(self):
        self.due = None

    def _ring(self):
        if self.due == self.board.now:
            self.due = None
            self.action()


class Board:
    def __init__(self, faults, variants):
        self.faults = faults
        self.variants = frozenset(variants)
        self.now = 0
        self.events = []
        self.event_queue = []
        self.dice = random.Random(0)
        self.tickets = count()
        self.queues = {"sci": [], "maintainer": []}
        self.last_departure = {"sci": 0, "maintainer": 0}
        self.has_limit = True  # whether Eu.TDS.7130 to 7135 bind the answer to the step in hand
        self.dawdle_ms = 0  # what a fault adds to that answer

    def bug(self, name):
        return name in self.faults

    def varies(self, name):
        return name in self.variants

    def after(self, ms, action):
        heapq.heappush(self.event_queue, (self.now + ms, next(self.tickets), action))

    def run_due(self):
        while self.event_queue and self.event_queue[0][0] <= self.now:
            self.has_limit, self.dawdle_ms = True, 0
            heapq.heappop(self.event_queue)[2]()
        self.has_limit, self.dawdle_ms = True, 0

    def halt(self):
        self.event_queue.clear()
        for queue in self.queues.values():
            queue.clear()

    def to_interlocking(self, telegram):
        text = telegram.hex()
        self._post("sci", {"hex": text.upper() if self.varies("upper_case_hex") else text})

    def to_maintainer(self, element, message, **fields):
        if not self.varies("no_maintainer_events"):
            self._post("maintainer", {"element": element, "message": message, **fields})

    def _line_delay(self, channel):
        """The part of a message's delay that depends on a cycle or on the traffic before it."""
        backlog = self.last_departure[channel] - self.now
        delay = 0
        if self.varies("scan_cycle"):
            delay = 250 - self.now % 250
        if self.varies("batched_output"):
            delay = backlog if backlog > 0 else 350
        if self.varies("narrow_line"):
            delay = min(max(backlog, 0) + 60, 480)
        if self.varies("line_dozes") and backlog < -3000:
            delay = 490
        if self.varies("maintainer_display_cycle") and channel == "maintainer":
            delay = 1000 - self.now % 1000
        self.last_departure[channel] = self.now + delay
        return delay

    @contextmanager
    def dawdling(self, ms):
        """What is sent within leaves that much later."""
        self.dawdle_ms += ms
        yield
        self.dawdle_ms -= ms

    def _post(self, channel, fields):
        delay = self.dawdle_ms + self._line_delay(channel)
        if self.varies("slow_output"):
            delay += 450
        if self.varies("slow_interlocking_side") and channel == "sci":
            delay += 450
        if self.varies("jitter"):
            delay += self.dice.randrange(251)
        if self.varies("output_at_the_limit"):
            delay += 500
        if self.varies("cyclic_output"):
            delay += -self.now % 470
        if self.varies("unhurried_answers") and not self.has_limit:
            delay = 1500
        if self.varies("answers_at_end_of_grace") and not self.has_limit:
            delay = 2000
        if self.varies("late_maintainer") and channel == "maintainer":
            delay = 1500
        # A queue keeps its order, so an urgent message takes along all that waits before it.
        queue = self.queues[channel]
        event = {"event": channel, **fields}
        queue.append(event)
        if delay:
            self.after(delay, lambda: self._release(queue, event))
        else:
            self._release(queue, event)

    def _release(self, queue, event):
        while any(waiting is event for waiting in queue):
            self.events.append(queue.pop(0))
