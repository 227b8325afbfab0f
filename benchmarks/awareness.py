"""A tuned rule after an edit, the cost map, and a free schedule with its rival rule."""

from timing import median_seconds  # isort: skip

import itertools
import resource
import statistics
import time

import epilever
from epilever.scenarios.running import run_in_stages

PRICES = itertools.count(40, 0.5)


def edited(example, values):
    return epilever.load(example).with_values(values | {"costs.infection": next(PRICES)})


def answer(label, example, values, repeats=7):
    seconds = median_seconds(lambda: epilever.run(edited(example, values), plots=False), repeats)
    print(f"{label}: {1e3 * seconds:.0f} ms")


def cost_map():
    """From the plot before it, to its first picture and to its last."""
    shown = []

    def note(part):
        shown.append((time.perf_counter(), any(plot.heat for plot in getattr(part, "plots", ()))))

    run_in_stages(edited("campaign", {}), None, True, note)
    started = max(when for when, mapped in shown if not mapped)
    return min(when for when, mapped in shown if mapped) - started, shown[-1][0] - started


if __name__ == "__main__":
    answer("a tuned rule, 6 classes", "campaign", {})
    answer("a tuned rule with a spread in willingness, 61 classes", "campaign", {"model.willingness": [0.2, 1]}, 3)
    first, whole = (statistics.median(times) for times in zip(*(cost_map() for _ in range(3)), strict=True))
    print(f"the 60 × 60 cost map: first drawn after {1e3 * first:.0f} ms, whole after {1e3 * whole:.0f} ms")
    answer("a free schedule and the best rule", "campaign-schedule", {}, 3)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
