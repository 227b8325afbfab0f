"""The checks that only the isolation model has."""

import numpy as np

from ..solvers.waves import rightmost_roots, unstable_pairs
from .checks import ALLOWED
from .isolation import IsolationProblem, has_waves
from .problem import Outcome
from .verdict import Check


def integrals(problem: IsolationProblem, outcome: Outcome) -> Check:
    """E and Q are solved for as rates, but they are also sums of past infections."""
    run, regime = outcome.trajectory, problem.regime(outcome.policy)
    times = np.linspace(0, problem.horizon, 21)[1:]
    lags = np.cumsum([0, regime.latency, regime.delay, regime.duration])
    ends = (times - lags[:, None]).clip(0)
    edges = np.union1d(run.record.times, ends)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(edges)[:, None] / 2
    inside = run.series((edges[:-1, None] + half * (1 + nodes)).ravel())
    flow = regime.r0 * regime.gamma * (inside["S"] * inside["I"]).reshape(-1, 3)
    cases = np.append(0, np.cumsum(half * flow @ weights))[np.searchsorted(edges, ends)]
    solved = run.series(times)
    gaps = [
        solved["E"] - (cases[0] - cases[1]),
        solved["Q"] - (1 - regime.mixing) - regime.caught * (cases[2] - cases[3]),
    ]
    gap = np.abs(gaps).max() / run.states[:, : run.system.state_count].max()
    detail = f"The latent and the isolated match the sums of past infections to {gap:.1e} of the largest group"
    return Check("integrals", bool(gap <= ALLOWED), f"{detail} ({ALLOWED:.0e} is allowed).")


def stability(problem: IsolationProblem, outcome: Outcome, time_unit: str) -> Check:
    """The closed form must be at rest in the equations, and two methods must agree on whether it lasts."""
    regime = problem.regime(outcome.policy)
    residual = np.abs(problem.steady_rates(outcome.policy, regime.rest)[:3]).max() / regime.gamma
    pairs, roots = unstable_pairs(regime), rightmost_roots(regime)
    growth = roots[0].real if len(roots) else -np.inf
    neutral = abs(growth) < 1e-7 * regime.gamma
    agree = neutral or (growth > 0) == (pairs > 0)
    found = f"Its largest growth rate is {growth:.2g} per {time_unit}" if len(roots) else "No growth rate was found"
    counted = f"{'and' if agree else 'but'} a separate count finds {pairs or 'no'} growing wave{'s' * (pairs != 1)}"
    return Check(
        "rest point", bool(residual <= 1e-9 and agree),
        f"The long-run state leaves a residual of {residual:.1e} in the equations. "
        f"{found}, {'so it is on the edge of stability' if neutral else counted}.",
    )  # fmt: skip


def settled(problem: IsolationProblem, outcome: Outcome, time_unit: str) -> list[Check]:
    """A long-run cost past the onset is only as good as its cycle."""
    if not has_waves(problem.regime(outcome.policy)):
        return []
    cycle = problem.cycle(outcome.policy)
    passed = cycle.drift <= ALLOWED
    detail = (
        f"The waves {'have' if passed else 'have not'} settled after {cycle.followed:,.0f} {time_unit}s: their mean "
        f"still moves by {cycle.drift:.1e} of itself ({ALLOWED:.0e} is allowed)."
    )
    return [Check("cycle", passed, detail)]
