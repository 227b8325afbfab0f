"""The vaccination game: many small runs, steps on large towns, and the example."""

import resource

from timing import median_seconds

import epilever
from epilever.control.monitor import Monitor
from epilever.scenarios.scenario import spec_of

EXAMPLE = epilever.load("reward")
FIXED = EXAMPLE.with_values({"policy.incentive": 0.2, "limits": None})
STEPS = 40


def small_town():
    network = {"kind": "erdos-renyi", "probability": 0.6}
    values = {"population": 50, "horizon": 100, "simulation.runs": 2000, "model.network": network}
    scenario = FIXED.with_values(values | {"model.immune_steps": 30})
    seconds = median_seconds(lambda: epilever.run(scenario, plots=False), 3)
    print(f"2,000 runs of 50 people over 100 steps, and as many of doing nothing: {seconds:.2f} s (target 10 s)")


def step(people, contacts, rule):
    """A tenth start infectious, so that the steps are busy. Drawing the graph is counted."""
    values = {"population": people, "simulation.population": people, "horizon": STEPS, "model.network.mean": contacts}
    spec = spec_of(FIXED.with_values(values | {"model.initial_infected": 0.1, "model.opinion_rule": rule}))
    study = spec.kind.of(spec, Monitor())
    crowd = study.trial(study.lowest).crowd
    seconds = median_seconds(lambda: crowd.run(1, 0, 1), 3) / STEPS
    print(f"a step on {people:,} people with {contacts} contacts, {rule}: {1000 * seconds:.2f} ms")


if __name__ == "__main__":
    small_town()
    print("(the target for 100,000 people with 10 contacts is 50 ms)")
    for size in ((10_000, 10), (100_000, 10), (100_000, 20), (400_000, 10)):
        step(*size, "majority")
    step(100_000, 10, "replicator")
    print(f"the example's answer: {median_seconds(lambda: epilever.run(EXAMPLE, plots=False), 1):.1f} s")
    print(f"with its maps: {median_seconds(lambda: epilever.run(EXAMPLE), 1):.1f} s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (target 1,000 MB)")
