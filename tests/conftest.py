"""Property tests are seeded and quick, and Ctrl-C works however the tests were started."""

import signal

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, which the tests of it and their child processes would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
