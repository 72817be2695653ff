"""Explores a simulation in this process, with no record."""

from tds_conformance.exploration.explorer import Explorer
from tds_conformance.generated.playing import GeneratedPlayer
from tds_conformance.wiring import open_runner

# The mutants that undo the repair of each ruling, and so follow the letter of the state machines.
FALSE_VACANTS = {
    "OP-01": "Eu.TDS.6246 action dropped: last_wheel_out := False",
    "OP-02": "OP-02:sweep-ends transition dropped",
    "OP-03": "Eu.TDS.7007 redirected: to OUTGOING",
}


def explore(profile, simulation, steps, seed=1):
    """The explorer as it has ended, and the outcome of each test."""
    explorer = Explorer(profile, seed, steps)
    with open_runner(profile, simulation) as runner:
        return explorer, list(explorer.outcomes(GeneratedPlayer(runner)))
