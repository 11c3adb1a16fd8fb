import gc
import signal
from unittest.mock import patch

import matplotlib
from hypothesis import HealthCheck, settings
from hypothesis.internal.constants_ast import Constants

matplotlib.use("Agg")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with Ctrl-C ignored

collect_ignore = ["browser"]  # `make browser-test` runs these

# Seeded, and free of clocks: a slow machine or a first compilation must not fail a test.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# Hypothesis also draws the constants in whichever of our modules are imported so far, so a test's examples
# would depend on the tests before it. No setting turns that off. `patch` raises if this private name goes.
patch("hypothesis.internal.conjecture.providers._get_local_constants", Constants).start()


def pytest_collection_finish():
    """Spare the garbage collector from walking through every imported library again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
