"""A case as the runner gets it: its script, or the reason why it needs no device."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from tds_core.profile import Element, Profile
from tds_core.record import Case, Outcome, Verdict
from tds_execution.script import Script


@dataclass(slots=True)
class PlannedCase(ABC):
    case: Case
    script: Script | None  # None where it does not apply; it may be that of a like element
    obstacle: str | None = None  # why it does not apply, or is inconclusive before it starts
    waits_ms: float = 0  # the time that the scenario itself demands
    stand_ins: Sequence[Element] = ()  # elements on which it could run as well
    lacks_room: bool = False  # the obstacle is that the timer values leave no room
    stage: int = 0  # cases that overlap may overtake others only within their stage

    @abstractmethod
    def script_for(self, profile: Profile, element: Element | None) -> Script:
        """The same case for another bench, or for one of its stand-ins."""

    def outcome_without_device(self) -> Outcome | None:
        """The outcome, if it is known without a device."""
        if self.script and not self.obstacle:
            return None
        verdict = Verdict.INCONCLUSIVE if self.script else Verdict.NOT_APPLICABLE
        reason = self.obstacle or ""
        return Outcome(self.case.id, verdict, reason, self.case.element, lacks_room=self.lacks_room)
