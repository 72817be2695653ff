"""Bursts of wheels and forced clears on a correct device, some of them during an initial report."""

from random import Random

from support.independent_tds import PROFILES, IndependentTds
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import random_profile
from support.thorough import play_steps
from tds_core.test_steps import COMMAND, CONNECT, SEND, TestStep

TESTS, BURSTS = 8, 14


def stimulus(random, section, gap_ms):
    if random.random() < 0.5:
        direction = random.choice(["reference", "against"] * 3 + ["undefined"])
        return TestStep("wheel", {"point": random.choice(section.points).id, "direction": direction}, gap_ms)
    op, name = random.choice(
        [
            *((COMMAND, name) for name in ("FC-U", "FC-U", "FC-C", "FC-P", "FC-P-A", "ACK", "DRFC")),
            *[("maintainer", "FC-U"), ("maintainer", "visual-sweep"), ("internal", "FC-U")] * 2,
        ]
    )
    return TestStep(op, {"section": section.id, "command": name}, gap_ms)


def burst(random, section):
    gaps = [*random.choices((0, 0, 60, 520), k=random.randint(0, 3)), random.choice((None, None, 2600))]
    steps = [stimulus(random, section, gap_ms) for gap_ms in gaps]
    if random.random() < 0.15:
        steps[-1] = steps[-1]._replace(gap_ms=random.choice((0, None)))
        local = [stimulus(random, section, random.choice((0, None))) for _ in range(3)]
        steps += [
            TestStep(SEND, {"telegram": "a close: normal close"}),
            TestStep(SEND, {"telegram": "a version check"}),
            TestStep(SEND, {"telegram": "an initialisation request"}, 0),
            *(step for step in local if step.op != COMMAND),
            TestStep(CONNECT),
        ]
    return steps


def race(seed):
    """The outcomes of some tests on a drawn profile and mix of permitted variants."""
    random = Random(seed)
    drawn = random_profile(random, tight=random.random() < 0.5)
    profile, variants = random.choice([PROFILES["zero"], PROFILES["plain"], drawn]), random_variants(random)
    for section in random.choices(profile.axle_counter, k=TESTS) if profile.axle_counter else ():
        steps = [step for _ in range(BURSTS) for step in burst(random, section)]
        device = IndependentTds(profile, None, variants)
        yield play_steps(profile, device, [TestStep("reset"), TestStep(CONNECT), *steps])
