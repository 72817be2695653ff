"""When each stimulus of a script is due, and whether the timers leave room for it.

A device may notice a stimulus up to NOTICE_MS late (OP-24). So a stimulus follows the last one when
that has been answered or NOTICE_MS have passed, and keeps NOTICE_MS clear of any expiry. Where a timer
is too short for both it goes in between: the judge then accepts the right answer and excuses a wrong one.
"""

from collections.abc import Iterable, Sequence
from math import ceil, inf

from tds_core.ports import Interval
from tds_core.profile import Profile
from tds_core.time_limits import NOTICE_MS
from tds_execution.script import EXPIRY, SEND, Action, CannotTell, Script, Timer

CLEAR_OF_TIE_MS = 10
AXLE_GAP_MS = 50
TURNING_GAP_MS = 100


def expiry(timer: Timer, stamps: Sequence[Interval]) -> Interval:
    start = stamps[timer.start]
    return Interval(start.early + timer.ms, start.late + timer.ms)


def first_expiry(timers: Iterable[Timer], stamps: Sequence[Interval]) -> float:
    return min((expiry(timer, stamps).early for timer in timers), default=inf)


def missed_timer(action: Action, stamp: Interval, stamps: Sequence[Interval]) -> Timer | None:
    return next((timer for timer in action.within if stamp.late >= expiry(timer, stamps).early), None)


def relation(script: Script, index: int, timer: Timer) -> str:
    """The relation between timer values that lets an action land inside a timer; m is the margin."""
    waits = [
        action.timer.kind.symbol
        for action in script.actions[timer.start : index + 1]
        if action.timer and action.timer.start >= timer.start and action.timer.kind != timer.kind
    ]
    if waits:
        return f"{' + '.join(waits)} + {len(waits) + 1}m < {timer.kind.symbol}"
    return f"{timer.kind.symbol} > {'2m' if script.actions[index].op == EXPIRY else 'm'}"


class Schedule:
    def __init__(self, script: Script, profile: Profile) -> None:
        self.script = script
        self.stamps: list[Interval] = []
        self._bench_ms = profile.bench.effective_latency_ms
        self._send_ms = profile.sci_latency_ms
        self._slack_ms = max(self._bench_ms, self._send_ms)

    def comfortable(self, action: Action) -> float:
        """Returns the last instant at which the action is sure to be noticed before its timers run out."""
        return self._before(action.within) - NOTICE_MS

    def _before(self, timers: Iterable[Timer]) -> float:
        return first_expiry(timers, self.stamps) - CLEAR_OF_TIE_MS - self._slack_ms

    def due(self, action: Action, unanswered: Iterable[int]) -> float:
        """The instant for an action, after the earlier ones that no telegram has confirmed."""
        due = max((self._after(index, action) for index in unanswered), default=-inf)
        if action.late_in:
            due = max(due, self.comfortable(action))
        return due

    def _after(self, index: int, action: Action) -> float:
        earlier, done = self.script.actions[index], self.stamps[index].late
        noticed = done + NOTICE_MS + self._bench_ms
        if earlier.op == EXPIRY:
            return noticed
        halfway = done + max(0.0, (self._before(action.within) - done) // 2) if action.within else inf
        if earlier.op == action.op == "wheel":
            # Wheels keep their order, so they need not wait to be noticed.
            if earlier.arguments == action.arguments:
                return min(done + AXLE_GAP_MS, halfway)
            return min(noticed, max(self.comfortable(action), min(done + TURNING_GAP_MS, halfway)))
        if noticed >= self._before(action.within):
            return halfway
        return max(noticed, min(done + earlier.reaction_ms + self._bench_ms, self.comfortable(action)))

    def rehearse(self) -> float:
        """Simulates the script on a device that answers at once, and returns the time that it takes."""
        misses = self.stamp_all()
        if misses:
            raise CannotTell(self._no_room([miss for miss in misses if miss[1] == misses[0][1]]))
        return max((stamp.late for stamp in self.stamps), default=0.0)

    def stamp_all(self, answer_ms: float = 0) -> list[tuple[int, Timer]]:
        """Fill `stamps` as for a device that takes this long to answer. Returns the missed timers."""
        answered = {expectation.action for expectation in self.script.expectations if expectation.required}
        now = 0.0
        unanswered: list[int] = []
        misses: list[tuple[int, Timer]] = []
        for index, action in enumerate(self.script.actions):
            if action.timer:
                stamp = expiry(action.timer, self.stamps)
            else:
                now = max(now, self.due(action, unanswered))
                unanswered = []
                stamp = self._stamp(action, now)
            if timer := missed_timer(action, stamp, self.stamps):
                misses.append((index, timer))
            self.stamps.append(stamp)
            if index in answered:
                now = max(now, stamp.late + answer_ms)
            elif action.reaction_ms:
                unanswered.append(index)
        return misses

    def _stamp(self, action: Action, now: float) -> Interval:
        if action.op == SEND:
            return Interval(now, now + self._send_ms)
        return Interval(now - self._bench_ms, now + self._bench_ms)

    def _no_room(self, misses: list[tuple[int, Timer]]) -> str:
        index, timer = misses[-1]
        margin = NOTICE_MS + 2 * self._slack_ms
        # Each stimulus that missed was hurried, and would take its margin if it had room.
        needed = self.stamps[index].late - self.stamps[timer.start].early + (len(misses) + 1) * margin
        enough = ceil(needed / 1000) * 1000
        return (
            f"the timer values leave no room: '{self.script.actions[index].text}' has to come within the "
            f"{timer.kind.name} of {timer.ms} ms, which needs {relation(self.script, index, timer)} with a "
            f"margin m of {margin} ms; {timer.kind.key} = {enough} would do"
        )
