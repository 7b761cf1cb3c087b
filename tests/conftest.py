import gc
import os
import signal

from hypothesis import HealthCheck, settings

# The workers already fill the cores, and every new Python would start a pool of threads for numpy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell starts a background job with Ctrl-C ignored, and several tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Or each full collection of garbage would walk all the tests and the libraries that they import."""
    gc.freeze()
