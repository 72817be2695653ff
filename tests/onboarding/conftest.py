import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.checkout import EXAMPLES, PROGRAM


@pytest.fixture
def example(tmp_path):
    """Copies the minimal bench, replaces text in its files, and returns its profile."""

    def copy(profile=(), device=(), bench=()):
        folder = Path(shutil.copytree(EXAMPLES / "minimal-bench", tmp_path / "minimal bench"))
        profile = {'"python3"': json.dumps(sys.executable), **dict(profile)}
        for name, changes in {"profile.toml": profile, "device.py": device, "bench.py": bench}.items():
            text = (folder / name).read_text(encoding="utf-8")
            for old, new in dict(changes).items():
                assert old in text
                text = text.replace(old, new)
            (folder / name).write_text(text, encoding="utf-8")
        return folder / "profile.toml"

    return copy


@pytest.fixture
def cli(tmp_path):
    def run(*words):
        command = [*PROGRAM, *map(str, words)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    return run
