"""Where things are in the checkout and beside it, and how to start the program."""

import json
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
FEATURES = ROOT / "features"
FACTS = ROOT / "tests" / "facts"
VENDOR_PROFILE = FACTS / "vendor-profile.toml"
SHARED = ROOT.parent / "shared"  # files of others, which we may not copy; their tests skip without it
PROGRAM = [sys.executable, "-m", "tds_conformance"]


@cache
def facts(name):
    return json.loads((FACTS / f"{name}.json").read_text(encoding="utf-8"))
