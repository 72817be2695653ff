"""Keeps a run to one device: who answers before it starts, and who answers at each connection."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tds_adapters.connect import open_device
from tds_conformance.suite import Suite, Target
from tds_core.errors import LinkError, UsageError
from tds_core.record import Case, DeviceSeen, Outcome, Run, Verdict
from tds_execution.identity import identify
from tds_execution.traceability import PDI_VERSION
from tds_reports.identities import REFERENCE, differences, identity_text, sightings


def identify_benches(suite: Suite, recorded: Run | None) -> list[DeviceSeen]:
    """Asks every bench of a shared or resumed run, before anything is written. Raises `UsageError`.

    A bench that does not answer now is checked when it does.
    """
    found: list[DeviceSeen] = []
    for target in suite.targets:
        if not target.bundled and (recorded or len(target.benches) > 1):
            guard = IdentityGuard(target, sightings(recorded, target.profile.sci.tds) if recorded else ())
            for number, answer in sorted(_ask_all(target).items()):
                seen, objection = guard.check(number, answer)
                if objection:
                    raise UsageError(f"--resume: {objection}; start a new run" if recorded else objection)
                found.append(seen)
    return found


def _ask_all(target: Target) -> dict[int, DeviceSeen]:
    answers: dict[int, DeviceSeen] = {}

    def ask(number: int) -> None:
        profile = target.benches[number - 1]
        with suppress(LinkError, UsageError, OSError):  # the run will meet the same, and report it
            answers[number] = identify(profile, open_device(profile))

    others = [threading.Thread(target=ask, args=(n + 1,), daemon=True) for n in range(1, len(target.benches))]
    for thread in others:
        thread.start()
    ask(1)
    for thread in others:
        thread.join()
    return answers


class IdentityGuard:
    """Benches may differ in their checksums. None may change, and the reference shares with no product."""

    def __init__(
        self, target: Target, earlier: Sequence[DeviceSeen] = (), present: Sequence[DeviceSeen] = ()
    ) -> None:
        """`earlier` is what the run had recorded before it was resumed; `present` what has answered since."""
        self._target = target
        self._earlier = [seen for seen in earlier if seen.checksum is not None] or list(earlier)
        self._present = {seen.bench: seen for seen in present}
        self._refused: dict[int, tuple[DeviceSeen, str]] = {}  # by bench, with the reason

    def check(self, bench: int, seen: DeviceSeen) -> tuple[DeviceSeen, str | None]:
        """The entry for the record, and why this device cannot take part, if it cannot."""
        link = self._target.benches[bench - 1].public()["bench"]["link"]
        seen = replace(seen, name=self._target.profile.sci.tds, bench=bench, link=link)
        if bench not in self._refused and (objection := self._objection(bench, seen)):
            self._refused[bench] = seen, objection
        if bench in self._refused:
            return replace(seen, refused=True), self._refused[bench][1]
        if seen.checksum is not None or bench not in self._present:
            self._present[bench] = seen
        return seen, None

    def vet(self, bench: int, case: Case, outcome: Outcome) -> Outcome:
        """What another device did is no evidence for this one, unless it contradicts `sci.checksum`."""
        if bench not in self._refused:
            return outcome
        seen, objection = self._refused[bench]
        declared = self._target.benches[bench - 1].sci.checksum
        if declared is None or seen.checksum in (None, declared):
            return Outcome(outcome.case, Verdict.ERROR, objection, outcome.element, attempts=outcome.attempts)
        if outcome.verdict is Verdict.FAIL:
            return replace(outcome, remarks=[*outcome.remarks, f"In this case {objection}."])
        expected, actual = f"the checksum {declared} (sci.checksum)", f"it became {seen.checksum or 'empty'}"
        return Outcome(
            outcome.case,
            Verdict.FAIL,
            f"expected {expected}, but {actual}",
            outcome.element,
            expected,
            actual,
            failed=sorted(PDI_VERSION),
            unproven=sorted(set(case.requirements) - PDI_VERSION),
            attempts=outcome.attempts,
        )

    def _objection(self, bench: int, seen: DeviceSeen) -> str | None:
        place = f" at bench {bench}" if len(self._target.benches) > 1 else ""
        for known in ([self._present[bench]] if bench in self._present else [], self._earlier):
            if found := min((differences(each, seen) for each in known), key=len, default=None):
                return f"another device answers{place}: {'; '.join(found)}"
        for other in self._present.values():
            if (other.implementation == REFERENCE) != (seen.implementation == REFERENCE):
                return (
                    "the reference and a product cannot share a run: "
                    f"bench {other.bench} has {identity_text(other)}; bench {bench} has {identity_text(seen)}"
                )
        return None
