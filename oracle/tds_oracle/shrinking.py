"""Makes a failing test short, by leaving steps out and by making the rest plainer."""

from collections.abc import Callable, Iterator

from tds_core.profile import Profile
from tds_core.test_steps import REPEAT, WAIT, TestStep, elements_of

Steps = list[TestStep]
_RESTART_STEPS = 3  # at most, at the beginning of a test


class Shrinker:
    def __init__(
        self, steps: Steps, profile: Profile, fails: Callable[[Steps], Steps | None], trials: int
    ) -> None:
        """`fails` plays steps on a device that starts afresh, and returns them up to their failure."""
        self.steps, self._profile, self._fails, self._trials = steps, profile, fails, trials
        self._tried: set[str] = set()

    def shrink(self, element: str | None) -> Steps:
        """`element` is the one that went wrong."""
        self._try(self._only(element))
        self._keep_the_end()
        while self._trials > 0:
            before = self.steps
            self._leave_out()
            while any(map(self._try, self._plainer())):
                pass
            if self.steps == before:
                break
        return self.steps

    def _try(self, steps: Steps) -> bool:
        key = repr(steps)
        if self._trials <= 0 or not steps or steps == self.steps or key in self._tried:
            return False
        self._trials -= 1
        self._tried.add(key)
        failing = self._fails(steps)
        self.steps = failing or self.steps
        return failing is not None

    def _only(self, element: str | None) -> Steps:
        def concerns(step: TestStep) -> bool:
            reached = [each.id for each in elements_of([step], self._profile)]
            return not reached or element in reached

        return _without(self.steps, {place for place, step in enumerate(self.steps) if not concerns(step)})

    def _keep_the_end(self) -> None:
        """Most faults need little of what came before, so short ends are tried first."""
        length, count = 1, len(self.steps)
        restart = next(
            (place + 1 for place, step in enumerate(self.steps[:_RESTART_STEPS]) if step.op == "connect"), 0
        )
        while length < count - restart:
            for start in dict.fromkeys((0, restart)):
                if self._try(_without(self.steps, set(range(start, count - length)))):
                    return
            length += 1 + length // 12

    def _leave_out(self) -> None:
        size = max(1, len(self.steps) // 2)
        while size:
            start = 0
            while start < len(self.steps):
                if not self._try(_without(self.steps, set(range(start, start + size)))):
                    start += size if size > 8 else 1
            size = size // 2 if size > 8 else size - 1

    def _plainer(self) -> Iterator[Steps]:
        steps = self.steps

        def changed(place: int, **arguments: int) -> Steps:
            step = steps[place]._replace(arguments={**steps[place].arguments, **arguments})
            return [*steps[:place], step, *steps[place + 1 :]]

        for place, step in enumerate(steps):
            if step.gap_ms is not None:
                yield [*steps[:place], step._replace(gap_ms=None), *steps[place + 1 :]]
            if step.op == REPEAT:
                times = step.arguments["times"]
                yield from (changed(place, times=fewer) for fewer in (1, times // 2) if 0 < fewer < times)
            elif step.op == WAIT and place and steps[place - 1].op == WAIT:
                yield _without(
                    changed(place, ms=step.arguments["ms"] + steps[place - 1].arguments["ms"]), {place - 1}
                )
        if len(steps) <= 40:  # a wheel that goes in and one that goes out, for example
            for first in range(len(steps)):
                yield from (_without(steps, {first, second}) for second in range(first + 2, len(steps)))
        for size in range(1, min(len(steps) // 3, 12) + 1):
            yield from _as_repetition(steps, size)


def _without(steps: Steps, places: set[int]) -> Steps:
    """A repetition then covers what is left of its steps."""
    kept: Steps = []
    lengths = [0]  # of `kept`, before each step
    for place, step in enumerate(steps):
        count = len(kept) - lengths[place - step.arguments["steps"]] if step.op == REPEAT else 0
        if place not in places and (step.op != REPEAT or count):
            kept.append(step._replace(arguments={**step.arguments, "steps": count}) if count else step)
        lengths.append(len(kept))
    return kept


def _as_repetition(steps: Steps, size: int) -> Iterator[Steps]:
    if any(step.op == REPEAT for step in steps):
        return
    for start in range(len(steps) - 3 * size + 1):
        block, times = steps[start : start + size], 1
        while steps[start + times * size : start + (times + 1) * size] == block:
            times += 1
        if times > 2:
            repeat = TestStep(REPEAT, {"steps": size, "times": times - 1})
            yield [*steps[: start + size], repeat, *steps[start + times * size :]]
            return
