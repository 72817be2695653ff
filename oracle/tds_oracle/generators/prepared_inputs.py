"""Inputs that show a fault only after one particular preparation, each tried after that preparation."""

from itertools import product

from tds_core.profile import AxleCounter, Element
from tds_core.test_steps import COMMAND_TO_THE_TDS, SEND, SPOILT_COMMANDS, TestStep
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.timed_model import Move

_CONDITIONS = ("failure", "occupied", "power")


def after_boot(builder: Builder, element: Element) -> None:
    """Every input as the first after a boot, under each condition that outlasts a boot."""
    moves = [move for move in builder.plan(element).model.moves if move[0] != "wait"]
    levels = [[move for move in moves if move[0] == name] for name in _CONDITIONS]
    for conditions, move in (
        product(product(*filter(None, levels)), moves) if builder.bench.can_restart else ()
    ):
        builder.play(element, builder.possible(element, conditions))
        if builder.possible(element, [move]):
            builder.restart(builder.random.choice(("reset", "power")))
            builder.do(element, move)
            builder.let_timers_end(element)
            builder.identify(element)


def faulty_commands(builder: Builder, section: AxleCounter) -> None:
    """Each FC-U that is spoilt or meant for another, where a sound one would clear the section."""
    graph = builder.plan(section).graph
    clearing: Move = ("command", "FC-U", "interlocking")
    nodes = frozenset(
        node
        for node, edges in enumerate(graph.edges)
        if not graph.moments[node].timers and any(e.move == clearing and e.target != node for e in edges)
    )
    spoilt = [{"telegram": name, "section": section.id} for name in SPOILT_COMMANDS]
    for arguments in [*spoilt, {"telegram": COMMAND_TO_THE_TDS}] if nodes else ():
        builder.go_to(section, nodes)
        builder.add(TestStep(SEND, arguments))
        builder.close()
        builder.connect()
