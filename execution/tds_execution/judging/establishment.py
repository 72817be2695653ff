"""What was wrong with a PDI procedure that was nevertheless completed."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from tds_core import telegrams as t
from tds_core.first_deviation import INCOMPLETE_REPORT, DeviationKind, FirstDeviation
from tds_core.profile import Profile
from tds_execution import traceability
from tds_execution.judging.log import Discrepancy, LogEntry

TDS_TELEGRAMS = (
    t.VersionAnswer,
    t.StartInitialisation,
    t.InitialisationCompleted,
    t.PdiAvailable,
    t.PdiNotAvailable,
    t.ResetPdi,
)
_MOST_NAMED = 5


def judge_establishment(
    profile: Profile, answers: list[LogEntry], report: list[LogEntry], own: Collection[str]
) -> list[Discrepancy]:
    """`answers` are those to the last version check, and `report` is all from the request on.

    The statuses of elements other than the case's `own` are accounted for here, and marked so.
    """
    found = [*_version(profile, answers), *_report(profile, report, own)]
    return [replace(discrepancy, at=report[-1].at.late) for discrepancy in found]


def _version(profile: Profile, answers: list[LogEntry]) -> Iterator[Discrepancy]:
    sci, first = profile.sci, answers[0]
    assert isinstance(first.telegram, t.VersionAnswer)
    wrong_checksum = sci.checksum is not None and first.telegram.checksum != bytes.fromhex(sci.checksum)
    if first.telegram.version != sci.pdi_version or wrong_checksum:
        expected = f"version {sci.pdi_version}" + (f" and checksum {sci.checksum}" if sci.checksum else "")
        yield Discrepancy(expected, f"{first.text} came", 0, traceability.PDI_VERSION, entry=first)
    if answers[1:]:
        yield Discrepancy(
            "one Msg_PDI_Version_Check", "it came twice", 0, traceability.PDI_ESTABLISHMENT, entry=answers[1]
        )


def _report(profile: Profile, report: list[LogEntry], own: Collection[str]) -> Iterator[Discrepancy]:
    procedure: list[LogEntry] = []
    reported: dict[str, t.Telegram] = {}
    completed = False
    for entry in report:
        telegram = entry.telegram
        if isinstance(telegram, TDS_TELEGRAMS):
            procedure.append(entry)
            completed |= isinstance(telegram, t.InitialisationCompleted)
        elif isinstance(telegram, t.OccupancyStatus | t.TdpStatus) and not completed:
            if not procedure:
                expected = "Msg_Start_Initialisation first"
                yield Discrepancy(
                    expected, f"{entry.text} came", 0, traceability.PDI_ESTABLISHMENT, entry=entry
                )
            if reported.get(telegram.sender) == telegram:
                expected = f"one status of {telegram.sender}"
                yield Discrepancy(expected, "it came twice", 0, traceability.STATUS_REPORT, entry=entry)
            reported[telegram.sender] = telegram
            entry.judged &= telegram.sender in own
    if [type(entry.telegram) for entry in procedure] != [t.StartInitialisation, t.InitialisationCompleted]:
        expected = "Msg_Start_Initialisation and then Msg_Initialisation_Completed"
        yield Discrepancy(
            expected, f"{', '.join(e.text for e in procedure)} came", 0, traceability.PDI_ESTABLISHMENT
        )
    if missing := [name for name in profile.elements if name not in reported]:
        more = f" and {len(missing) - _MOST_NAMED} more" if missing[_MOST_NAMED:] else ""
        expected = "a status of every element before Msg_Initialisation_Completed"
        yield Discrepancy(
            expected,
            f"none came from {', '.join(missing[:_MOST_NAMED])}{more}",
            0,
            traceability.STATUS_REPORT,
            facts=FirstDeviation(DeviationKind.OTHER, check=INCOMPLETE_REPORT),
        )
