"""Inputs that show a fault only after one particular preparation, each tried after that preparation."""

from itertools import product

from tds_core.profile import AxleCounter, Element
from tds_core.test_steps import COMMAND_TO_THE_TDS, SEND, SPOILT_COMMANDS, TestStep
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.timed_model import Move, without_interlocking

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


def before_first_connection(builder: Builder, element: Element) -> None:
    """Every input that needs no interlocking, between the end of a boot and its first PDI connection."""
    bench = builder.bench
    ways = [op for op in ("reset", "power") if op in bench.ops]
    moves = [move for move in builder.plan(element).model.moves if move[0] != "wait"]
    for move in without_interlocking(moves) if bench.can_restart and "state" in bench.ops else ():
        builder.go_down(way := builder.random.choice(ways))
        if way == "power":
            builder.switch_on()
        builder.wait(bench.profile.product.boot_ms + bench.profile.sci.grace_ms)
        builder.add(TestStep("state"))  # from the answer the monitor knows that the boot is over
        builder.running = True
        builder.play(element, builder.possible(element, [move]))
        builder.connect()
        builder.identify(element)


def without_connection(builder: Builder, element: Element) -> None:
    """Every kind of event that needs no interlocking, while there is no PDI connection (OP-27)."""
    graph = builder.plan(element).graph
    for effect in graph.effects:
        local = {node: moves for node, every in effect.items() if (moves := without_interlocking(every))}
        if local and builder.go_to(element, frozenset(local)):
            node = graph.node(builder.moment(element))
            assert node is not None
            builder.close()
            builder.do(element, builder.random.choice(local[node]))
            if builder.random.random() < 0.5:
                builder.let_timers_end(element)
            builder.connect()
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
