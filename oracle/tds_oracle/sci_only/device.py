"""Judges the devices on one link of a capture."""

from dataclasses import dataclass, field
from itertools import groupby

from tds_core.captured import CapturedLink, CapturedTelegram, Stretch
from tds_core.profile import Profile
from tds_oracle.sci_only.elements import ElementResult, judge_declared, judge_undeclared, learn
from tds_oracle.sci_only.parties import Parties, answering_name, parties_in
from tds_oracle.sci_only.procedure import Procedure

_LEAST_RESOLUTION_MS = 1  # that of RaSTA's own timestamps


@dataclass(slots=True)
class DeviceJudgement:
    parties: Parties
    turns: list[list[CapturedTelegram]]  # its telegrams; in several parts if another device came between
    procedure: Procedure
    elements: dict[str, ElementResult] = field(default_factory=dict)


def judge_link(
    link: CapturedLink, stretches: list[Stretch], profile: Profile | None
) -> list[DeviceJudgement]:
    judgements = _follow(link, stretches, profile)
    for judgement in judgements:
        parties, procedure = judgement.parties, judgement.procedure
        declared, grace_ms, unchanged = parties.declared, procedure.grace_ms, len(parties.checksums) < 2
        for name, kind in parties.kinds.items():
            sessions = procedure.sessions[name]
            if name in declared:
                judgement.elements[name] = judge_declared(declared[name], kind, sessions, grace_ms)
            elif not parties.profile:
                judgement.elements[name] = judge_undeclared(
                    name, kind, sessions, grace_ms, unchanged=unchanged
                )
    return judgements


def learn_from_link(link: CapturedLink, stretches: list[Stretch]) -> list[DeviceJudgement]:
    """Its results say all that the telegrams show of each element's configuration."""
    judgements = _follow(link, stretches, None)
    for judgement in judgements:
        procedure = judgement.procedure
        for name, kind in judgement.parties.kinds.items():
            judgement.elements[name] = learn(name, kind, procedure.sessions[name], procedure.grace_ms)
    return judgements


def _follow(link: CapturedLink, stretches: list[Stretch], profile: Profile | None) -> list[DeviceJudgement]:
    """A stretch without a version check belongs to the device that answered the last one."""
    names = [answering_name(stretch) for stretch in stretches]
    current = next(filter(None, names), None)
    named = [(current := name or current, stretch) for name, stretch in zip(names, stretches, strict=True)]
    turns: dict[str | None, list[list[Stretch]]] = {}
    for name, turn in groupby(named, key=lambda pair: pair[0]):
        turns.setdefault(name, []).append([stretch for _, stretch in turn])
    judgements = []
    for own in turns.values():
        every = [stretch for turn in own for stretch in turn]
        parties = parties_in(every, profile)
        procedure = Procedure(parties, link.round_trip_ms, max(link.resolution_ms, _LEAST_RESOLUTION_MS))
        for stretch in every:
            procedure.follow(stretch)
        telegrams = [[each for stretch in turn for each in stretch.telegrams] for turn in own]
        judgements.append(DeviceJudgement(parties, telegrams, procedure))
    return judgements
