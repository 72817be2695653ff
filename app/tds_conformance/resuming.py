"""What `--resume` compares with the recorded run, and what it notes in the record."""

from dataclasses import replace

from tds_core.errors import UsageError
from tds_core.profile.differences import changes
from tds_core.record import ProfileChange, Resumption, Run, RunStart, Verdict
from tds_reports.identities import OTHER_BENCHES, unguarded_change
from tds_reports.wording import listed

UNFINISHED = (Verdict.ERROR, Verdict.NOT_RUN)


def last_request(recorded: Run) -> RunStart:
    """The run's start, with the profiles that it was last resumed with."""
    start = recorded.start
    if "merged" in start.options or "select" not in start.options:
        raise UsageError("--resume: only the folder of a `run` can be resumed; resume that, and merge again")
    if not recorded.resumptions:
        return start
    return replace(start, options=start.options | {"profiles": recorded.resumptions[-1].profiles})


def resumption(recorded: Run, now: RunStart) -> Resumption:
    """Raises `UsageError` unless `now` goes on with the same suite, claim and cases."""
    before = recorded.start
    if (before.suite_version, before.features_digest) != (now.suite_version, now.features_digest):
        texts = before.features | now.features
        differing = [name for name in texts if before.features.get(name) != now.features.get(name)]
        raise UsageError(
            f"--resume: that run was made with another suite (version {before.suite_version}) than this one "
            f"({now.suite_version})"
            + (f"; these features differ: {listed(differing, 5)}" if differing else "")
        )
    if change := unguarded_change(recorded):
        raise UsageError(f"--resume: that run is not about one device: {change}; start a new run")
    accepted = _profile_changes(recorded, now)
    if _selected(before) != _selected(now):
        raise UsageError("--resume: that run has another selection of cases; leave the selection out")
    return Resumption(now.started, now.station, now.operator, now.options.get("profiles", []), accepted)


def has_cases_left(run: Run) -> bool:
    outcomes = (run.outcomes.get(case.id) for case in run.start.cases if case.selected)
    return any(outcome is None or outcome.verdict in UNFINISHED for outcome in outcomes)


def _selected(start: RunStart) -> set[str]:
    return {case.id for case in start.cases if case.selected}


def _profile_changes(recorded: Run, now: RunStart) -> list[ProfileChange]:
    """What has changed since the run began or was last resumed."""
    before = recorded.start.devices
    if [device.bundled for device in before] != [device.bundled for device in now.devices]:
        raise UsageError("--resume: that run was made with another profile: one is the bundled reference's")
    found = [
        change
        for old, new in zip(before, now.devices, strict=True)
        for change in changes(old.profile, new.profile)
    ]
    refused = [str(change) for change in found if not change.is_incidental]
    for old, new in zip(before, now.devices, strict=True):
        refused += [f"{key} differs" for key, digest in old.hidden.items() if new.hidden.get(key) != digest]
    # The record names only how the benches of the start differ from the first. Release 0.1.0 named none.
    named = recorded.start.options.get(OTHER_BENCHES)
    refused += [
        text for text in now.options.get(OTHER_BENCHES, ()) if named is not None and text not in named
    ]
    if refused:
        raise UsageError(
            f"--resume: that run was made with another profile: {listed(refused, 10, '; ')}. "
            "Only [lab] and the addresses of links may change; start a new run for this profile"
        )
    # The values so far are those of the start, with the changes of each earlier resumption.
    earlier = [change for each in recorded.resumptions for change in each.changes]
    at_start = {change.key: change.old for change in reversed(earlier)}
    at_start |= {change.key: change.old for change in found}
    so_far = at_start | {change.key: change.new for change in earlier}
    present = at_start | {change.key: change.new for change in found}
    return [ProfileChange(key, so_far[key], present[key]) for key in at_start if so_far[key] != present[key]]
