from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Hypothesis also draws on the constants of whichever modules have been imported, which depends on the tests' order.
providers._get_local_constants = lambda: providers._local_constants
