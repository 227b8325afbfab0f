"""What the benchmarks share. Import it first: it keeps the linear algebra on one core."""

import os
import statistics
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"


def median_seconds(work, repeats=7):
    """After one run that warms the caches."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def problem_of(scenario):
    """The problem that `run` would solve."""
    from epilever.control.monitor import Monitor
    from epilever.scenarios.scenario import spec_of

    spec = spec_of(scenario)
    return spec.kind.of(spec, Monitor()).problem
