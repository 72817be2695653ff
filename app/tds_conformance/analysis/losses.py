"""Decides whether a PDU that the device did not repeat held a telegram.

The rhythm of the heartbeats alone makes that probable. It counts as certain when the telegrams that follow
agree: an element's next one cannot be explained, or a new connection at once reports another state.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice, takewhile

from tds_core import telegrams as t
from tds_core.captured import CapturedLink, CapturedTelegram, EventKind, LinkEvent, Place
from tds_core.codec import describe
from tds_core.first_deviation import DeviationKind, FirstDeviation, telegram_deviation
from tds_core.monitoring import Violation
from tds_oracle.sci_only.device import DeviceJudgement
from tds_oracle.sci_only.parties import decoded

_LONGEST_PAUSE_S = 5  # between two connections; in a longer one, a train may well have changed the state
_MOST_SEARCHED = 5000  # telegrams on each side of a loss
_MOST_EXAMINED = 200
_Status = t.OccupancyStatus | t.TdpStatus


def lost_telegrams(link: CapturedLink, judgement: DeviceJudgement) -> Iterator[tuple[Violation, Place]]:
    """Rewords the events that it confirms. An element is no longer blamed for what follows from them."""
    telegrams = [telegram for turn in judgement.turns for telegram in turn]
    connections = [
        each
        for each in link.connections
        if any(
            turn[0].time <= each.last.time and each.first.time <= turn[-1].time for turn in judgement.turns
        )
    ]
    kinds = (EventKind.LOST, EventKind.PROBABLY_LOST)
    suspects = (event for event in link.events if event.source == "TDS" and event.kind in kinds)
    for event in islice(suspects, _MOST_EXAMINED):
        if not any(each.first.time <= event.at.time <= each.last.time for each in connections):
            continue
        at = bisect_left(telegrams, event.at.time, key=lambda telegram: telegram.time)
        before = dict(_statuses(telegrams[max(0, at - _MOST_SEARCHED) : at]))
        after = telegrams[at : at + _MOST_SEARCHED]
        lost = decoded(event.hex) if event.hex else None
        if event.kind is EventKind.PROBABLY_LOST:
            lost = _next_report_differs(link, event, before, after)
            if not (_next_is_unexplained(judgement, event, after) or lost):
                continue
            event.kind, event.text = EventKind.LOST, event.text.replace("probably lost", "lost")
        facts = FirstDeviation(DeviationKind.OTHER, check="telegram lost for good")
        element = lost.sender if isinstance(lost, t.Telegram) else None
        what = f"a {'status' if isinstance(lost, _Status) else 'telegram'}" + f" of {element}" * bool(element)
        facts.expected_text, facts.actual_text = "a retransmission", f"{what} was lost for good"
        if isinstance(lost, _Status):
            missing = telegram_deviation(
                DeviationKind.MISSING, "device", allowed=[lost], before=before.get(lost.sender)
            )
            facts.wrong_side = missing.wrong_side
        yield Violation(element, 1000 * event.at.time, facts, frozenset({"RaSTA-loss"})), event.at


def _statuses(telegrams: list[CapturedTelegram]) -> Iterator[tuple[str, _Status]]:
    for captured in telegrams:
        if captured.source == "TDS" and isinstance(status := decoded(captured.hex), _Status):
            yield status.sender, status


def _next_report_differs(
    link: CapturedLink, event: LinkEvent, before: dict[str, _Status], after: list[CapturedTelegram]
) -> _Status | None:
    """The status that the interlocking learnt of only when it connected again."""
    index = bisect_left(link.connections, event.at.time, key=lambda connection: connection.first.time)
    if not 0 < index < len(link.connections):
        return None
    ended, began = link.connections[index - 1].last.time, link.connections[index].first.time
    if began - ended > _LONGEST_PAUSE_S:
        return None
    settled = {name for name, _ in _statuses([each for each in after if each.time < began])}
    report = takewhile(lambda each: not isinstance(decoded(each.hex), t.InitialisationCompleted), after)
    for name, status in _statuses(list(report)):
        if name in before and name not in settled and _state(status) != _state(before[name]):
            event.text += (
                f". It was a status of {name}: the interlocking believed it {_state(before[name])} until "
                f"the next connection reported it {_state(status)}"
            )
            return status
        settled.add(name)
    return None


def _next_is_unexplained(judgement: DeviceJudgement, event: LinkEvent, after: list[CapturedTelegram]) -> bool:
    for name, result in judgement.elements.items():
        sent = (each for each in after if isinstance(x := decoded(each.hex), t.Telegram) and x.sender == name)
        first = next(sent, None) if result.blames else None
        for blame in result.blames:
            if blame.observation.captured is first:
                result.blames.remove(blame)
                event.text += (
                    f". Nothing else explains {describe(blame.observation.telegram)} from {name} after it"
                )
                return True
    return False


def _state(status: _Status) -> str:
    return (status.passing if isinstance(status, t.TdpStatus) else status.occupancy).words
