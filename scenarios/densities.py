"""A density model solved on ever finer grids, checked, and drawn."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..control.monitor import Monitor
from ..control.verdict import Check
from ..models.arrays import Floats
from ..solvers.density_runs import DensityRun
from .plots import Axis, Heat, Line, Plot
from .wording import number, percent

ALLOWED = 0.01
_AIM = 0.003
_BINS = 50


@dataclass(frozen=True)
class Refined:
    run: DensityRun
    fineness: int
    errors: dict[str, float]  # how far the last refinement moved each series, at most, and each outcome
    checks: list[Check]


def refine(solve: Callable[[int], DensityRun], monitor: Monitor, finest: int = 8) -> Refined:
    """`solve(fineness)` uses that many times the cells of its coarsest grid, and steps as much shorter."""
    fineness, run = 1, solve(1)
    while True:
        fineness *= 2
        monitor.stage(1 - 1 / fineness, "Refining the grid")
        coarse, run = run, solve(fineness)
        values, earlier = run.series | run.outcomes, coarse.series | coarse.outcomes
        errors = {name: float(np.abs(value - earlier[name]).max()) for name, value in values.items()}
        # A series that stays near zero, such as a mean opinion, is judged against the scale that it lives on.
        sizes = {name: np.abs(value).max() for name, value in values.items()} | run.scales
        worst = max(errors[name] / (sizes[name] or 1.0) for name in errors)
        if worst <= _AIM or fineness >= finest or not np.isfinite(worst):
            break
    moved = f"Doubling the grid to {len(run.nodes) - 1:,} cells moved no result by more than {percent(worst, 2)}"
    kept = f"The total mass is right to {number(run.mass_error, 1)}, and the least mass is {number(run.least, 1)}."
    checks = [
        Check("grid", bool(worst <= ALLOWED), f"{moved} ({percent(ALLOWED)} is allowed)."),
        Check("mass", bool(run.mass_error <= 1e-9 and run.least >= -1e-12), kept),
    ]
    return Refined(run, fineness, errors, checks)


def binned(nodes: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """The edges of a few even bins, and the mass in each: [..., bin]."""
    edges, half = np.linspace(nodes[0], nodes[-1], _BINS + 1), (nodes[1] - nodes[0]) / 2
    cells = np.concatenate([nodes[:1], nodes[:-1] + half, nodes[-1:]])
    overlap = np.minimum(cells[1:, None], edges[1:]) - np.maximum(cells[:-1, None], edges[:-1])
    return edges, masses @ (overlap.clip(0) / np.diff(cells)[:, None])


def density_map(run: DensityRun, times: Floats, time_axis: Axis, trait: str) -> Plot:
    edges, masses = binned(run.nodes, run.masses)
    # A few crowded bins would otherwise take the whole scale of colours.
    shown = np.minimum(100 * masses.T, np.quantile(100 * masses, 0.99) or 100)
    return Plot(
        f"{trait} over time", replace(time_axis, span=None), Axis(trait),
        caption=f"The share of people in each of {_BINS} bands. The most crowded cells all share the top colour.",
        heat=Heat("% of people", times, (edges[:-1] + edges[1:]) / 2, shown),
    )  # fmt: skip


def density_slice(run: DensityRun, index: int, moment: str, trait: str, individuals: Floats) -> Plot:
    """The density at one output time, over the histogram of one run of individuals at that time."""
    edges, masses = binned(run.nodes, run.masses[index])
    counts, middles = np.histogram(individuals.clip(edges[0], edges[-1]), edges)[0], (edges[:-1] + edges[1:]) / 2
    lines = [
        Line(f"{len(individuals):,} individuals", middles, 100 * counts / max(len(individuals), 1), "sky", "bars"),
        Line("Density", middles, 100 * masses, "red"),
    ]
    return Plot(f"{trait}: one moment", Axis(trait), Axis("% of people"), lines, f"The spread on {moment}.")
