"""Agents of the fear model, and each density example through `run`."""

from timing import median_seconds  # isort: skip

import resource

import epilever

THESIS = {
    "horizon": 200, "policy": None, "model.contagion_probability": 0.7, "model.recovery_rate": 0.3,
    "model.initial_infected": 0.2, "model.fear": 0.1, "model.confidence": 0.1,
}  # fmt: skip


def seconds(example, values, **options):
    scenario = epilever.load(example).with_values(values)
    return median_seconds(lambda: epilever.run(scenario, **options), 3)


if __name__ == "__main__":
    for people in (20_000, 200_000):
        simulation = {"method": "agents", "population": people, "runs": 1}
        print(
            f"one run of {people:,} agents: {seconds('fear', THESIS | {'simulation': simulation}, plots=False):.2f} s"
        )
    for example in ("fear", "campaign", "campaign-stubborn"):
        for method in ("kinetic", "transport"):
            print(f"{example}, {method}: {seconds(example, {'simulation.method': method}):.1f} s")
    print(f"within {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
