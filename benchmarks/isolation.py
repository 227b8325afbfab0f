"""200 durations beside jitcdde at equal accuracy, the best duration after an edit, and the map.

Needs the `bench` extra and a C compiler.
"""

from timing import median_seconds, problem_of  # isort: skip

import contextlib
import resource
import tempfile
import warnings

import numpy as np
import symengine
from jitcdde import jitcdde, t, y

import epilever
from epilever.control.problem import ROUGH
from epilever.solvers.threads import cores

DURATIONS = np.linspace(1, 30, 200)


def peer():
    """The `isolation` example in jitcdde, compiled once. Gives the cost for a duration and a tolerance."""
    r0, gamma, latency, delay, seed, horizon = 1.7, 0.2, 3.0, 2.0, 0.001, 365.0
    caught, duration = 0.8 * np.exp(-gamma * delay), symengine.Symbol("duration")

    def flow(time):
        return r0 * gamma * (1 - y(0, time) - y(1, time) - y(2, time)) * y(1, time)

    onset, entry, leaving = (flow(t - lag) for lag in (latency, latency + delay, latency + delay + duration))
    rates = [
        flow(t) - onset,
        onset - gamma * y(1) - caught * (entry - symengine.exp(-gamma * duration) * leaving),
        caught * (entry - leaving),
        90 * y(1) + 140 * y(2),
    ]
    solver = jitcdde(rates, control_pars=[duration], max_delay=36.0, verbose=False)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # its build would read our pyproject.toml
        solver.compile_C(simplify=False)

    def cost(days, tolerance):
        solver.purge_past()
        for time in (-36.0, -1e-9):  # its history must be smooth, so the first cases arrive in an instant
            solver.add_past_point(time, np.zeros(4), np.zeros(4))
        solver.add_past_point(0.0, [0, seed, 0, 0], [r0 * gamma * (1 - seed) * seed, -gamma * seed, 0, 90 * seed])
        solver.set_parameters(days)
        solver.set_integration_parameters(rtol=tolerance, atol=1e-4 * seed * tolerance, first_step=0.1, min_step=1e-15)
        solver.initial_discontinuities_handled = True
        return solver.integrate(horizon)[3]

    return cost


def durations():
    problem, theirs = problem_of(epilever.load("isolation")), peer()

    def ours(tolerance):
        return problem.costs(problem.policy_at(0), [problem.index("duration")], DURATIONS[:, None], tolerance)

    truth = ours(1e-12)
    gap = max(abs(theirs(DURATIONS[i], 1e-9) / truth[i] - 1) for i in range(0, 200, 20))
    print(f"at their tightest the two solvers differ by {gap:.1e}")
    error, seconds = np.abs(ours(ROUGH) / truth - 1).max(), median_seconds(lambda: ours(ROUGH))
    print(f"200 durations on {cores()} threads: {1e3 * seconds:.0f} ms, largest error in the cost {error:.1e}")
    for tolerance in 10 ** -np.arange(3, 9.5, 0.5):
        if np.abs([theirs(days, tolerance) for days in DURATIONS] / truth - 1).max() <= error:
            break
    taken = median_seconds(lambda: [theirs(days, tolerance) for days in DURATIONS], 3)
    print(f"  jitcdde, rtol {tolerance:.0e}: {1e3 * taken:.0f} ms, {taken / seconds:.0f} times ours")


def answers():
    for name in ("isolation", "isolation-testing", "isolation-waves"):
        scenario = epilever.load(name)
        answer = median_seconds(lambda scenario=scenario: epilever.run(scenario, plots=False))
        whole = median_seconds(lambda scenario=scenario: epilever.run(scenario), 3)
        print(f"{name}: the checked answer {1e3 * answer:.0f} ms, with every plot {whole:.2f} s")
    problem = problem_of(epilever.load("isolation").with_values({"policy.duration": 15}))
    grid = np.stack(np.meshgrid(np.linspace(0, 1, 60), np.linspace(0, 5, 60)), axis=-1).reshape(-1, 2)
    levers = [problem.index("detection_probability"), problem.index("detection_delay")]
    print(f"a 60 × 60 map: {median_seconds(lambda: problem.costs(problem.policy_at(0), levers, grid, 1e-3), 3):.2f} s")
    print(f"memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="jitcdde")
    answers()
    durations()
