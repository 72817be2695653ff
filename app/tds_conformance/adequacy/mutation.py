"""Runs the features against mutants, and then generated tests. Only a `fail` kills one."""

import gc
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from tds_conformance.adequacy.baseline import IsolatedRun, Trial, baseline
from tds_conformance.adequacy.mutants import Mutant, mutants
from tds_conformance.adequacy.product import same_effect
from tds_conformance.adequacy.small_device import ELEMENTS, HABITS, small_profile
from tds_conformance.generated.cases import GeneratedCase, generated_cases
from tds_conformance.generated.options import DEFAULT_SEED
from tds_conformance.generated.playing import GeneratedPlayer
from tds_conformance.wiring import open_runner
from tds_core.record import Case, Verdict
from tds_model.engine import NotSettled, engine_for
from tds_model.tables import Tables
from tds_reference import ReferenceDevice

_MUTANTS_IN_A_BATCH = 8
# A mutant that spoils the set-up of every case would cost the whole suite. Giving up can only lower a score.
_MOST_SPOILT_CASES = 5  # of one feature
_MOST_CASES_FOR_THE_CONNECTION = 30  # every case uses it, and the generated tests follow


class MutantResult(NamedTuple):
    mutant: str
    killer: str | None = None  # the first case that failed
    by_diagram: bool = False
    by_generated: bool = False
    unconnected: bool = False  # a case ended in `error`, so the run cannot pass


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
    try:
        for case, verdict in chain(_feature_verdicts(mutant), _generated_verdicts(mutant)):
            if verdict is Verdict.FAIL:
                return MutantResult(key, case.id, by_diagram=case.sd is not None, by_generated=case.generated)
            if verdict is Verdict.ERROR and mutant.element_model == "connection":
                return MutantResult(key, unconnected=True)
    except NotSettled:  # it hangs, and answers nothing from then on
        return MutantResult(key, unconnected=True)
    return MutantResult(key)


def _feature_verdicts(mutant: Mutant) -> Iterator[tuple[Case, Verdict]]:
    tables = mutant.tables()
    infection = _Infection(mutant, tables)
    most = _MOST_CASES_FOR_THE_CONNECTION if mutant.element_model == "connection" else None
    for group in _groups():
        unjudged: Counter[str] = Counter()
        about = [trial for trial in group if trial.is_about(mutant.element_model)]
        for trial in islice(infection.covering(about), most):
            case = trial.planned.case
            if unjudged[case.feature] < _MOST_SPOILT_CASES or not _needs_set_up(trial):
                verdict = IsolatedRun(trial.planned, tables).run().verdict
                unjudged[case.feature] += verdict is not Verdict.PASS
                yield case, verdict


def _generated_verdicts(mutant: Mutant) -> Iterator[tuple[Case, Verdict]]:
    """The features have to kill the mutants of an element by themselves."""
    if mutant.element_model != "connection":
        return
    profile = small_profile(*ELEMENTS)
    for habits in HABITS:
        with open_runner(profile, ReferenceDevice(profile, habits, mutant.tables())) as runner:
            player = GeneratedPlayer(runner, shrinks=False)
            for item in _procedure_tests():
                yield item.case, player.run(item).verdict


@cache
def _procedure_tests() -> list[GeneratedCase]:
    cases = generated_cases(small_profile(*ELEMENTS), DEFAULT_SEED)
    return [item for item in cases if item.test.name.startswith("procedure/")]


def try_mutants(keys: Sequence[str], jobs: int | None) -> Iterator[MutantResult]:
    _groups()  # before the workers start, so that those which are forked inherit it
    gc.freeze()
    with ProcessPoolExecutor(jobs) as pool:
        try:
            yield from pool.map(try_mutant, keys, chunksize=_MUTANTS_IN_A_BATCH)
        finally:
            pool.shutdown(cancel_futures=True)
