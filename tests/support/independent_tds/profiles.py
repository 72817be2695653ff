"""Products that the independent TDS can be configured as."""

from tds_core.profile import Profile

EVERY_COMMAND = {
    "interlocking": ["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"],
    "maintainer": ["FC-U", "FC-C", "DRFC"],
    "internal": ["FC-U"],
}


def _points(*names):
    """A name ends in `>` if the reference direction enters there, and starts with `!` if sweeps may not."""
    return [
        {
            "id": name.strip("!<>"),
            "inward": "reference" if name.endswith(">") else "against",
            "sweep_permitted": not name.startswith("!"),
        }
        for name in names
    ]


def _counter(name, variant, times, points, commands=EVERY_COMMAND, rule="bench"):
    counter = {"id": name, "variant": variant, "points": points, "commands": commands}
    counter.update(inhibition_ms=times[0], notification_delay_ms=times[1])
    if {"FC-P", "FC-P-A"} & set(commands.get("interlocking", ())):
        counter.update(sweep_min_ms=times[2], sweep_max_ms=times[3], sweep_success=rule)
        if rule == "declared":
            near, far = points[:2]
            enter = {"point": near["id"], "direction": near["inward"]}
            leave = {"point": far["id"], "direction": _opposite(far["inward"])}
            return_ = {"point": near["id"], "direction": _opposite(near["inward"])}
            counter.update(sweep_succeeds=[enter, enter, leave, leave], sweep_fails=[enter, return_])
    return counter


def _opposite(direction):
    return "against" if direction == "reference" else "reference"


def _tdp(name, point, direction, delay_ms, pattern_ms):
    settings = {"id": name, "point": point, "direction": direction}
    return {**settings, "delay_ms": delay_ms, "undefined_pattern_delay_ms": pattern_ms}


def _profile(counters=(), circuits=(), tdps=(), **sci):
    return Profile.model_validate(
        {
            "format": 1,
            "product": {"vendor": "Second Source", "name": "Counter", "version": "1"},
            "sci": {"link": "bench", "interlocking": "EIL01", "tds": "TDS01", "pdi_version": 3, **sci},
            "bench": {"link": "tcp://127.0.0.1:5100", "clock": "virtual"},
            "axle_counter": counters,
            "track_circuit": circuits,
            "tdp": tdps,
        }
    )


PROFILES = {
    "plain": _profile(
        [
            _counter("TVPS_A", "A", (2000, 1000, 4000, 10_000), _points("DP1>", "DP2<", "!DP3<")),
            _counter("TVPS_B", "B", (1500, 2500, 3000, 20_000), _points("DP4>", "DP5<", "!DP6>")),
        ],
        [{"id": "TC_POM", "pom": True}, {"id": "TC_PLAIN", "pom": False}],
        [_tdp("TDP_DIR", "DP7", True, 2000, 1000), _tdp("TDP_NODIR", "DP8", False, 1500, 2500)],
    ),
    # Neighbours that share their points, one of them with a TDP, and the two national rules.
    "line": _profile(
        [
            _counter("G1", "A", (2000, 1000, 4000, 14_000), _points("Z1>", "Z2<", "!Z5<"), rule="balanced"),
            _counter("G2", "B", (1500, 2500, 3000, 20_000), _points("Z2>", "Z3<", "!Z6>"), rule="declared"),
            _counter("G3", "B", (3000, 1200, 2000, 15_000), _points("Z3>", "Z4<")),
        ],
        tdps=[_tdp("K1", "Z4", True, 2000, 1000)],
        checksum="0badc0de",
        no_maintenance_ms=5000,
    ),
    # Few commands, so that vacant has to be reached the long way.
    "sparse": _profile(
        [
            _counter("S1", "B", (2000, 1000), _points("P1>", "P2<"), {"interlocking": ["FC-C"]}),
            _counter(
                "S2",
                "A",
                (2000, 3000, 3000, 12_000),
                _points("P3<", "P4>"),
                {"interlocking": ["FC-P", "FC-U"], "maintainer": ["DRFC"]},
            ),
            _counter("S3", "B", (1500, 0, 2000, 9000), _points("P5>", "P6>"), {"interlocking": ["FC-P-A"]}),
            _counter("S4", "A", (1200, 2000), _points("P7>", "P8<"), {"maintainer": ["FC-U"]}),
        ],
        [{"id": "C1", "pom": True, "vacant_without_power": False}],
    ),
    "zero": _profile(
        [
            _counter("N1", "A", (2000, 0, 0, 10_000), _points("P1>", "P2<", "!P3<")),
            _counter("N2", "B", (2000, 0, 0, 0), _points("P4>", "P5<")),
        ],
        tdps=[_tdp("N3", "P6", True, 0, 0), _tdp("N4", "P7", False, 0, 1500)],
    ),
}


def _roomy_times(rng):
    inhibition = rng.randrange(1900, 10_001, 100)
    delay = rng.choice([ms for ms in (0, *range(1000, 10_001, 300)) if abs(ms - inhibition) > 900])
    shortest = rng.randrange(1000, 60_000, 500)
    longest = (shortest + inhibition) // 1000 * 1000 + rng.choice([4000, 9000, 600_000])
    return inhibition, delay, shortest, longest


def _tight_times(rng):
    inhibition, delay = rng.randrange(100, 1600, 100), rng.randrange(0, 1600, 100)
    return inhibition, delay, rng.randrange(0, 3000, 500), rng.randrange(0, 6000, 1000)


def random_profile(rng, tight=False):
    """Other identifiers, directions, commands and rules. Tight timers leave no room for some diagrams."""
    counters = []
    for index in range(rng.randint(1, 2)):
        times = _tight_times(rng) if tight else _roomy_times(rng)
        first = index if rng.random() < 0.5 else 10 * index
        names = [f"zp {first}{rng.choice('<>')}", f"zp {first + 1}{rng.choice('<>')}"]
        names += [f"!zp x{index}{rng.choice('<>')}"] * rng.randint(0, 1)
        commands = {
            source: [command for command in known if rng.random() < 0.7]
            for source, known in EVERY_COMMAND.items()
        }
        if not {"FC-U", "FC-C"} & {*commands["interlocking"], *commands["maintainer"]}:
            commands["interlocking"].append("FC-C")
        name = rng.choice(["99W", "Süd_Gleis ", "DE_ABCDEFGHIJKLMNOP"]) + str(index)
        rule = rng.choice(["bench", "balanced", "declared"])
        counters.append(_counter(name, rng.choice("AB"), times, _points(*names), commands, rule))
    circuits = [
        {"id": "gk-1", "pom": True, "vacant_without_power": rng.random() < 0.5},
        {"id": "gk-2", "pom": False},
    ]
    delays = range(0, 1100, 100) if tight else range(1000, 10_001, 100)
    tdps = [
        _tdp(f"t{n}", f"tp{n}", rng.random() < 0.5, *rng.sample(delays, 2)) for n in range(rng.randint(0, 2))
    ]
    return _profile(
        counters,
        rng.sample(circuits, rng.randint(0, 2)),
        tdps,
        interlocking=rng.choice(["I", "ESTW_Nord_0123456789"]),
        tds=rng.choice(["az", "TDS 7"]),
        pdi_version=rng.choice([1, 2, 254]),
    )
