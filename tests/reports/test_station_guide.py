"""The commands of the guide, and the bench check of the qualification page, on a table of two sections."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from support.checkout import EXAMPLES, ROOT

GUIDE = (ROOT / "docs/station-guide.md").read_text(encoding="utf-8")
TABLE = """section,variant,inhibition_ms,notification_delay_ms,interlocking_commands,point,inward
S1,B,5000,2000,FC-U,Z1,reference
S1,B,5000,2000,FC-U,Z2,against
S2,B,500,500,FC-U,Z2,reference
S2,B,500,500,FC-U,Z3,against
"""


def commands_of(page):
    return [shlex.split(line) for line in re.findall(r"^ *\$ (.+)$", page, re.MULTILINE)]


@pytest.fixture
def profile(tmp_path, monkeypatch, program):
    """Step 1 of the guide, with the bench that it gives for a rehearsal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    Path("station.csv").write_text(TABLE)
    assert program(*commands_of(GUIDE)[0][1:])[0] == 0
    (bench,) = re.findall(r"```toml\n(.+?)```", GUIDE, re.DOTALL)
    path = Path("station.toml")
    path.write_text(re.sub(r"\[bench\]\n(.+\n)+", bench, path.read_text()))
    return path


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")
def test_the_guide_leads_to_a_signed_folder_with_a_complete_and_thorough_pass(profile, program):
    shutil.copy(EXAMPLES / "details.toml", ".")
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "lab_key"], check=True, timeout=30)
    for name, *words in commands_of(GUIDE)[1:]:
        if name == "ssh-keygen":
            subprocess.run([name, *words], check=True, timeout=30)
            continue
        code, printed = program(*words, *["--steps", 300] * ("--thorough" in words))
        assert code == 0, printed
    results = json.loads(Path("dossier/results.json").read_text())
    assert (results["verdict"], results["complete"], results["depth"]) == ("pass", True, "thorough")
    assert results["model_coverage"]["steps"] > 0
    page = " ".join(PdfReader("dossier/report.pdf").pages[0].extract_text().split())
    assert ("DRAFT" in page, "never stimulated" in page) == (False, False)
    for words in (
        "2 axle counter sections",
        "Not attested",
        "Scope Complete",
        "The depth is thorough",
        "Run 2 is a site test",
        "Authorised by",
    ):
        assert words in page
    for name in ("SHA256SUMS.sig", "requirements.reqif", "trace.csv", "test-basis/profile-2.toml"):
        assert Path("dossier", name).is_file()


def test_the_validation_of_a_bench_fails_the_section_with_the_wrong_value(profile, program):
    Path("wrong.toml").write_text(profile.read_text().replace("delay_ms = 500", "delay_ms = 2500"))
    shown = commands_of((ROOT / "docs/qualification.md").read_text(encoding="utf-8"))
    assert [program(*words[1:])[0] for words in shown if "wrong.toml" in words] == [0, 1]
    cases = json.loads(Path("validation-bench/results.json").read_text())["cases"]
    assert {case["element"] for case in cases if case["verdict"] == "fail"} == {"S2"}
