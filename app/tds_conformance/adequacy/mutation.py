"""Runs the suite against mutants. Only a `fail` kills one."""

import gc
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

from tds_conformance.adequacy.baseline import IsolatedRun, Trial, baseline
from tds_conformance.adequacy.mutants import Mutant, mutants
from tds_conformance.adequacy.product import same_effect
from tds_core.record import Verdict
from tds_model.engine import engine_for
from tds_model.tables import Tables

_MUTANTS_IN_A_BATCH = 8
# A mutant that spoils the set-up of every case would cost the whole suite. Giving up can only lower a score.
_MOST_SPOILT_CASES = 5  # of one feature


class MutantResult(NamedTuple):
    mutant: str
    killer: str | None = None  # the first case that failed
    by_diagram: bool = False


@cache
def _groups() -> tuple[list[Trial], list[Trial]]:
    """The diagrams' cases and the others, each with one case of every scenario before a second of any."""
    seen: Counter[tuple[str, str]] = Counter()

    def rank(trial: Trial) -> int:
        scenario = (trial.planned.case.feature, trial.planned.case.scenario)
        seen[scenario] += 1
        return seen[scenario]

    trials = sorted(baseline().trials, key=rank)
    return [t for t in trials if t.planned.case.sd], [t for t in trials if not t.planned.case.sd]


class _Infection:
    """Tells in which of the reference's steps a mutant acts otherwise."""

    def __init__(self, mutant: Mutant, tables: Tables) -> None:
        self._steps, row = baseline().steps, mutant.original.id
        self._engine = engine_for(tables.models[mutant.element_model])
        tried = baseline().trying.get(row, ())
        self._suspects = {at for at in tried if not mutant.needs_taking or row in self._steps[at].taken}

    def reaches(self, places: frozenset[int]) -> bool:
        for place in places & self._suspects:
            step = self._steps[place]
            if not same_effect(step, self._engine.step(*step.cause)):
                return True
            self._suspects.remove(place)
        return False

    def covering(self, trials: list[Trial]) -> Iterator[Trial]:
        """Yields the cases in which the mutant differs from the reference, first those whose set-up is
        intact.
        """
        spoilt = []
        for trial in trials:
            if self.reaches(trial.before):
                spoilt.append(trial)
            elif self.reaches(trial.under_test | trial.after):
                yield trial
        yield from sorted(
            spoilt, key=lambda t: (_needs_set_up(t), not self.reaches(t.under_test), len(t.before))
        )


def _needs_set_up(trial: Trial) -> bool:
    """Whether the case needs a connection and its start state. Some run without."""
    script = trial.planned.script
    return script is not None and script.connected and not script.from_any_state


def try_mutant(key: str) -> MutantResult:
    mutant = mutants()[key]
    tables = mutant.tables()
    infection = _Infection(mutant, tables)
    for group in _groups():
        unjudged: Counter[str] = Counter()
        for trial in infection.covering([trial for trial in group if trial.is_about(mutant.element_model)]):
            case = trial.planned.case
            if unjudged[case.feature] < _MOST_SPOILT_CASES or not _needs_set_up(trial):
                verdict = IsolatedRun(trial.planned, tables).run().verdict
                if verdict is Verdict.FAIL:
                    return MutantResult(key, case.id, by_diagram=case.sd is not None)
                unjudged[case.feature] += verdict is not Verdict.PASS
    return MutantResult(key)


def try_mutants(keys: Sequence[str], jobs: int | None) -> Iterator[MutantResult]:
    _groups()  # before the workers start, so that those which are forked inherit it
    gc.freeze()
    with ProcessPoolExecutor(jobs) as pool:
        try:
            yield from pool.map(try_mutant, keys, chunksize=_MUTANTS_IN_A_BATCH)
        finally:
            pool.shutdown(cancel_futures=True)
