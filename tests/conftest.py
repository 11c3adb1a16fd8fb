import gc

import matplotlib
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")

collect_ignore = ["browser"]  # `make browser-test` runs these

# Seeded, and free of clocks: a slow machine or a first compilation must not fail a test.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from walking through every imported library again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
