"""The maintainer gets a copy of each status (Eu.TDS.6655, Eu.TDS.6547), and nothing else."""

from tds_core.telegrams import Ability, OccupancyStatus, TdpStatus
from tds_steps import bearing
from tds_steps.judging.findings import Copy, Entry, Finding
from tds_steps.judging.play import Play
from tds_steps.script import Expectation


def _copy_of(entry: Entry) -> Copy | None:
    status = entry.telegram
    if isinstance(status, OccupancyStatus):
        return status.occupancy.name.lower(), status.ability is Ability.ABLE
    if isinstance(status, TdpStatus):
        return status.passing.name.lower(), status.direction.name.lower()
    return None


def _looks_unchanged(play: Play, status: Entry) -> bool:
    """A copy has no reason for a disturbance, so one kind turning into the other need not show."""
    log = [*play.earlier_statuses, *(logged.entry for logged in play.entries)]
    shown = [entry for entry in log if entry.element == status.element and _copy_of(entry)]
    index = next(index for index, entry in enumerate(shown) if entry is status)
    return index > 0 and _copy_of(shown[index - 1]) == _copy_of(status)


def _cut_off(play: Play, expectation: Expectation, due: float) -> bool:
    """The device was taken down or disconnected while the copy could still come."""
    later = zip(
        play.script.actions[expectation.action + 1 :], play.stamps[expectation.action + 1 :], strict=False
    )
    return any(action.on_whole_device and stamp.early <= due for action, stamp in later)


def missing_copies(play: Play, owing: list[tuple[Entry, Expectation]]) -> list[Finding]:
    findings = []
    leeway = play.profile.sci.grace_ms
    used: set[int] = set()
    for status, expectation in owing:
        wanted = _copy_of(status)
        for position in range(play.positions[expectation.action], len(play.entries)):
            entry = play.entries[position].entry
            if entry.copy != wanted or entry.element != status.element or position in used:
                continue
            if not play.precedes(entry, position, expectation) and entry.at.early <= status.at.late + leeway:
                used.add(position)
                break
        else:
            if not _looks_unchanged(play, status) and not _cut_off(
                play, expectation, status.at.late + leeway
            ):
                expected = f"a copy to the maintainer of {expectation.words()}"
                bears = expectation.bears & (bearing.REPORT_SECTION | bearing.REPORT_TDP)
                actual = f"none came within {leeway} ms"
                at = status.at.late + leeway
                findings.append(
                    Finding(expected, actual, at, bears | bearing.MAINTAINER_INTERFACE, step=expectation.step)
                )
    return findings


def surplus_copies(play: Play) -> list[Finding]:
    leeway = play.profile.sci.grace_ms
    own = {element.id for element in play.script.elements}
    log = [*play.earlier_statuses, *(logged.entry for logged in play.entries)]
    uncopied: dict[tuple[str | None, Copy], list[Entry]] = {}
    for entry in log:
        if entry.telegram and entry.element in own and (copy := _copy_of(entry)):
            uncopied.setdefault((entry.element, copy), []).append(entry)
    for logged in play.entries[: play.end]:
        entry = logged.entry
        # A copy that needs no telegram must not take the telegram of a later one.
        if not entry.copy or not entry.judged or entry.element not in own:
            continue
        statuses = uncopied.get((entry.element, entry.copy), [])
        while statuses and statuses[0].at.late + leeway < entry.at.early:
            statuses.pop(0)
        if statuses and statuses[0].at.early - leeway <= entry.at.late:
            statuses.pop(0)
        elif logged.phase == "test" and entry.at.late < play.horizon:
            actual = f"the maintainer was told '{entry.text}' of {entry.element} with no such telegram"
            bears = bearing.MAINTAINER_INTERFACE
            return [Finding("", actual, entry.at.late, bears, entry=entry, step=logged.step, after_gap=True)]
    return []
