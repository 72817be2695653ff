"""Where things are in the checkout and beside it, and how to start the program."""

import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
FEATURES = ROOT / "features"
SHARED = ROOT.parent / "shared"  # reference material; a test that reads it skips where it is missing
VENDOR_PROFILE = SHARED / "examples" / "vendor-profile.toml"
PROGRAM = [sys.executable, "-m", "tds_conformance"]
