import matplotlib
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")

collect_ignore = ["browser"]  # `make browser-test` runs these

# Seeded, and free of clocks: a slow machine or a first compilation must not fail a test.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
