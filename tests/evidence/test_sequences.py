"""Drawn sequences of commands, judged against a plain account of what was played on which device."""

import random
from contextlib import nullcontext

from support.lab import CASES, FAULT, Killed, program, results, stopped_after
from tds_reports.store import Recorder

DEVICES = {
    "sound": {"checksum": "aa01"},
    "faulty": {"checksum": "bb02", "fault": FAULT},
    "reference": {"checksum": "aa01", "reference": True},
}


class Account:
    """For each folder, the (device, case, verdict) of every bundled case that was played for it."""

    def __init__(self, bench, own, root, seed, monkeypatch):
        self.bench, self.own, self.root, self.chance = bench, own, root, random.Random(seed)
        self.played, self.own_runs, self.history, self.claims = {}, set(), [], set()
        self.device = "sound"
        bench.install(**DEVICES[self.device])
        self._outcomes = []
        add = Recorder.add
        monkeypatch.setattr(Recorder, "add", lambda it, ended: (self._outcomes.append(ended), add(it, ended)))

    def change_device(self):
        self.device = self.chance.choice([name for name in DEVICES if name != self.device])
        self.bench.install(**DEVICES[self.device])
        self.history.append(f"change to {self.device}")

    def run(self):
        folder = self.root / f"run{len(self.history)}"
        selection = [word for case in self.chance.sample(CASES, 2) for word in ("--select", case)]
        options = self.chance.choice([[], [], selection, selection[:2], ["--features", self.own]])
        self.played[folder] = set()
        if "--features" in options:
            self.own_runs.add(folder)
        self._play(folder, self.bench.run, options)

    def resume(self):
        self._play(self.chance.choice(list(self.played)[-2:]), self.bench.resume, [])

    def merge(self):
        sources = self.chance.sample(list(self.played), min(len(self.played), self.chance.choice([2, 3])))
        self._report(sources, self.root / f"merged{len(self.history)}")

    def redraw(self):
        source = self.chance.choice(list(self.played))
        self._report([source], self.chance.choice([source, self.root / f"copy{len(self.history)}"]))

    def _play(self, folder, command, options):
        stop = self.chance.choice([None, KeyboardInterrupt, KeyboardInterrupt, Killed])
        self._outcomes.clear()
        with stopped_after(self.chance.choice([1, 2]), stop) if stop else nullcontext():
            code = command(folder, *options).code
        self.history.append(f"{command.__name__} {folder.name} {options} stopped by {stop}: {code}")
        if folder not in self.own_runs:
            self.played[folder] |= {(self.device, ended.case, ended.verdict) for ended in self._outcomes}
        self._check(folder)

    def _report(self, sources, out):
        code = program("report", *sources, "--out", out, "--format", "html").code
        self.history.append(f"report {[source.name for source in sources]} into {out.name}: {code}")
        if code == 0:
            self.played[out] = set().union(*(self.played[source] for source in sources))
            if self.own_runs.issuperset(sources):
                self.own_runs.add(out)
            self._check(out)

    def _check(self, folder):
        if not (folder / "results.json").exists():
            return
        said, played, history = results(folder), self.played[folder], "\n".join(self.history)
        devices = {device for device, _, _ in played}
        assert len(devices) <= 1, history
        assert "reference" not in devices or said["implementation"] == "reference", history
        assert said["verdict"] == "fail" or "fail" not in {verdict for _, _, verdict in played}, history
        passes = {case for _, case, verdict in played if verdict == "pass"}
        if said["complete"] and said["verdict"] == "pass":
            self.claims.add(self.history[-1].split()[0])
            assert passes == set(CASES) and devices != {"faulty"}, history
        judged = {case for _, case, verdict in played if verdict in ("pass", "fail")}
        for requirement in said["requirements"]:
            if requirement["verdict"] == "pass":
                assert judged and judged >= set(requirement["cases"]) & set(CASES), history


def test_complete_and_pass_need_every_bundled_case_passed_on_the_one_product(
    bench, own, tmp_path, monkeypatch
):
    claims = set()
    for seed in range(8):
        with monkeypatch.context() as patches:
            account = Account(bench, own, tmp_path / str(seed), seed, patches)
            steps = [account.run, account.resume, account.change_device, account.merge, account.redraw]
            account.run()
            for step in account.chance.choices(steps, weights=[3, 4, 2, 3, 1], k=16):
                step()
        claims |= account.claims
    assert claims == {"run", "resume", "report"}, "each way to the claim has to be drawn"
