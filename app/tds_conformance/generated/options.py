"""What `--thorough`, `--seed` and `--steps` ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tds_core.errors import UsageError
from tds_core.profile import Profile
from tds_core.record import GENERATED

DEFAULT_SEED = 1
REAL_CLOCK_STEPS = 3000


@dataclass(frozen=True)
class Thorough:
    """None stands for a value that was not given."""

    seed: int | None = None
    steps: int | None = None
    fills_budget: bool = False

    def settled(self, profiles: Sequence[Profile]) -> tuple[int, int | None]:
        """The seed, and the cap on the generated steps."""
        capped = any(profile.bench.clock == "real" for profile in profiles) and not self.fills_budget
        default = REAL_CLOCK_STEPS if capped else None
        return DEFAULT_SEED if self.seed is None else self.seed, default if self.steps is None else self.steps


def asked_for(
    thorough: bool,
    seed: int | None,
    steps: int | None,
    patterns: Sequence[str],
    *,
    budget: bool,
    continues: bool = False,
) -> Thorough | None:
    """Selecting a generated case asks for a thorough run too."""
    given = seed is not None or steps is not None
    names_generated = any(f"{pattern.strip().casefold()}/".startswith(GENERATED) for pattern in patterns)
    if thorough or names_generated or (given and continues):
        return Thorough(seed, steps, budget)
    if given:
        raise UsageError("--seed and --steps are for the generated tests; add --thorough")
    return None


def continued(given: Thorough | None, recorded: Mapping[str, Any]) -> Thorough | None:
    """A case id names the same test only under the same seed, so a run goes on with its own."""
    if not recorded.get("thorough"):
        return given
    earlier = Thorough(recorded["seed"], recorded["steps"], fills_budget=True)
    for name in ("seed", "steps"):
        if given and getattr(given, name) not in (None, recorded[name]):
            raise UsageError(
                f"--{name}: that run was made with another value ({recorded[name]}); leave it out"
            )
    return earlier
