"""What tests share: the real data beside the checkout, and a way to run the command line."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
STORED = ROOT / "tests" / "stored"

needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the real data in ../shared is absent")


def terashima(name):
    """The path of a real instance or optimal layout, such as "TA001"."""
    return next((SHARED / "data").glob(f"terashima?/{name}.txt"))


def run_cli(*arguments, **options):
    """Run `binpack2d` in a new process."""
    command = [sys.executable, "-m", "binpack2d", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)
