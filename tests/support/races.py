"""Stimuli so close that their order is open, on a correct device: in bursts, and at each stage of a sweep."""

from random import Random

from support.independent_tds import PROFILES, IndependentTds
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import random_profile
from support.thorough import play_steps
from tds_core.profile import TrackCircuit
from tds_core.test_steps import COMMAND, CONNECT, SEND, WAIT, TestStep

TESTS, BURSTS, SWEEPS = 8, 14, 4
CLOSE_GAPS_MS = (0, 0, 60, 520)
RESTART = [TestStep("reset"), TestStep(CONNECT)]
CLOSE = TestStep(SEND, {"telegram": "a close: normal close"})
FROM_INTERLOCKING = ("FC-U", "FC-U", "FC-C", "FC-P", "FC-P-A", "ACK", "DRFC", "UFL", "UFL", "Cancel")
COMMANDS = [
    *((COMMAND, name) for name in FROM_INTERLOCKING),
    *[("maintainer", "FC-U"), ("maintainer", "visual-sweep"), ("internal", "FC-U")] * 2,
]


def wheel(point, direction):
    return TestStep("wheel", {"point": point, "direction": direction})


def command(section, name, op=COMMAND):
    return TestStep(op, {"section": section.id, "command": name})


def stimulus(random, section, gap_ms):
    draw = random.random()
    if draw < 0.1:
        step = TestStep("failure", {"element": section.id, "present": draw < 0.04})
    elif isinstance(section, TrackCircuit):
        level = "power_ok" if section.pom and draw < 0.4 else "occupied"
        step = TestStep("track_circuit", {"section": section.id, level: random.random() < 0.5})
    elif draw < 0.55:
        directions = ["reference", "against"] * 3 + ["undefined"]
        step = wheel(random.choice(section.points).id, random.choice(directions))
    elif draw < 0.58 and section.sweeps and section.sweep_success == "bench":
        step = TestStep("sweep_successful", {"section": section.id})
    else:
        op, name = random.choice(COMMANDS)
        step = command(section, name, op)
    return step._replace(gap_ms=gap_ms)


def initial_report(steps):
    """A new connection, with those of the steps that need none in the middle of its report."""
    return [
        TestStep(SEND, {"telegram": "a version check"}),
        TestStep(SEND, {"telegram": "an initialisation request"}, 0),
        *(step for step in steps if step.op != COMMAND),
        TestStep(CONNECT),
    ]


def burst(random, section):
    timer_ms = getattr(section, random.choice(("inhibition_ms", "notification_delay_ms")), 700)
    near_expiry = max(0, timer_ms + random.choice((-300, 0, 300)))
    last_gap = random.choice((None, None, 2600, near_expiry))
    gaps = [*random.choices(CLOSE_GAPS_MS, k=random.randint(0, 3)), last_gap]
    steps = [stimulus(random, section, gap_ms) for gap_ms in gaps]
    if random.random() < 0.15:
        steps[-1] = steps[-1]._replace(gap_ms=random.choice((0, None)))
        local = [stimulus(random, section, random.choice((0, None))) for _ in range(3)]
        steps += [CLOSE, *initial_report(local)]
    return steps


def successful_sweep(random, section):
    if section.sweep_success == "declared":
        wheels = [wheel(each.point, each.direction) for each in section.sweep_succeeds]
    else:
        points = [point for point in section.points if point.sweep_permitted]
        axles = random.randint(1, 2)
        wheels = [wheel(point.id, point.inward) for point in random.choices(points, k=axles)]
        wheels += [wheel(point.id, point.outward) for point in random.choices(points, k=axles)]
    mode = random.choice([name for name in ("FC-P", "FC-P-A") if section.claims("interlocking", name)])
    entering = len(wheels) // 2
    return [
        command(section, mode),
        *wheels[:entering],
        TestStep(WAIT, {"ms": section.sweep_min_ms + 520}),
        *wheels[entering:],
        *[TestStep("sweep_successful", {"section": section.id})] * (section.sweep_success == "bench"),
        *[command(section, "ACK")] * (mode == "FC-P-A"),
    ]


def crowded_sweep(random, section):
    """Often after a sweep that was given up with an axle inside."""
    point = next(point for point in section.points if point.sweep_permitted)
    stages, steps = successful_sweep(random, section), [*RESTART]
    if random.random() < 0.4:
        rest = TestStep(WAIT, {"ms": section.inhibition_ms + 520})
        steps += [stages[0], wheel(point.id, point.inward), command(section, "Cancel"), rest]
        steps += [command(section, "DRFC")]
    for stage in stages:
        gap_ms, draw = random.choice((*CLOSE_GAPS_MS, None, None)), random.random()
        stage = stage if stage.op == WAIT else stage._replace(gap_ms=gap_ms)
        if draw < 0.2:
            steps += [stimulus(random, section, random.choice(CLOSE_GAPS_MS)), stage]
        elif draw < 0.3:
            steps += [command(section, "UFL")._replace(gap_ms=random.choice(CLOSE_GAPS_MS)), stage]
        elif draw < 0.4:
            steps += [stage, CLOSE._replace(gap_ms=gap_ms), *initial_report([])]
        elif draw < 0.5 and stage.op != COMMAND:
            steps += [CLOSE, *initial_report([stage])]
        else:
            steps.append(stage)
    return [*steps, TestStep(WAIT, {"ms": section.notification_delay_ms + 2600})]


def race(seed):
    """The outcomes of some tests on a drawn profile and mix of permitted variants."""
    random = Random(seed)
    drawn = random_profile(random, tight=random.random() < 0.5)
    profile = random.choice([PROFILES["zero"], PROFILES["plain"], PROFILES["line"], drawn, drawn])
    variants = random_variants(random)
    for section in random.choices([*profile.axle_counter * 3, *profile.track_circuit], k=TESTS):
        if not isinstance(section, TrackCircuit) and section.sweeps and random.random() < 0.5:
            steps = [step for _ in range(SWEEPS) for step in crowded_sweep(random, section)]
        else:
            steps = [*RESTART, *(step for _ in range(BURSTS) for step in burst(random, section))]
        yield play_steps(profile, IndependentTds(profile, None, variants), steps)
