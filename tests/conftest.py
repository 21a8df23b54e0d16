"""Property tests are seeded and quick, and Ctrl-C works however the tests were started."""

import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

SLOW = (
    "evolution/test_commands.py",
    "evolution/test_runs.py",
    "packaging/test_install.py",
    "parts/test_curves.py",
    "parts/test_nesting_files.py",
    "parts/test_pack_command.py",
    "study/test_compare.py",
    "study/test_examples.py",
    "study/test_report.py",
    "study/test_rl.py",
    "study/test_study.py",
    "study/test_workers.py",
)
"""Files of processes, whole runs and long property tests. All their tests are slow; mark others where they stand."""

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws constants from whatever source is imported, so any edit would change the examples.
providers._get_local_constants = lambda: providers._local_constants

# A shell starts background jobs with Ctrl-C ignored, which the tests of it and their child processes would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    slow = {Path(__file__).parent / name for name in SLOW}
    for item in items:
        if item.path in slow:
            item.add_marker(pytest.mark.slow)
