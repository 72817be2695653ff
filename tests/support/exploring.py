"""Explores a simulation in this process, with no record."""

from tds_adapters.in_process import InProcessDevice
from tds_conformance.exploration.explorer import Explorer, bench_of, opening
from tds_conformance.exploration.guide import walks
from tds_core.record import Verdict
from tds_execution.runner import Runner

# The mutants that undo the repair of each ruling, and so follow the letter of the state machines.
FALSE_VACANTS = {
    "OP-01": "Eu.TDS.6246 action dropped: last_wheel_out := False",
    "OP-02": "OP-02:sweep-ends transition dropped",
    "OP-03": "Eu.TDS.7007 redirected: to OUTGOING",
}


def explore(profile, simulation, tallies, seed=1, guide=walks, shrink=False):
    """The outcome that failed or broke, if one did, and the finding, if a walk made one."""
    seen = []
    with Runner(profile, InProcessDevice(simulation), on_seen=seen.append, keep_exchange=False) as runner:
        first = runner.run_case(opening(profile))
        if first.verdict in (Verdict.FAIL, Verdict.ERROR):
            return first, None
        explorer = Explorer(runner, bench_of(seen[-1]), seed, guide)
        finding = explorer.explore(tallies)
        if finding and shrink:
            list(explorer.shrink(finding))
    return finding and finding.outcome, finding
