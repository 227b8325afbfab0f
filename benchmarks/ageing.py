"""The `generations` example as a density, and agents as their number grows."""

from timing import median_seconds  # isort: skip

import resource

import epilever
from epilever.control.monitor import Monitor
from epilever.scenarios.scenario import spec_of
from epilever.solvers.ageing_agents import AgeingCrowd


def one_run(scenario, people):
    spec = spec_of(scenario)
    study = spec.kind(spec, Monitor())
    crowd = AgeingCrowd(study.rules, people, 4 * people, study.times, spec.model.consensus_below)
    return median_seconds(lambda: crowd.run(1, 0, 1), 3)


if __name__ == "__main__":
    example = epilever.load("generations")
    print(f"transport, with every plot: {median_seconds(lambda: epilever.run(example), 3):.2f} s")
    for people in (1000, 10_000, 100_000):
        print(f"one run of {people:,} agents: {one_run(example, people):.3f} s")
    print(f"within {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
