"""Choosing schedules: several starts on a coarse mesh, then finer meshes or exact switch times."""

from dataclasses import replace

import numpy as np

from ..models.arrays import Floats
from .arcs import sharpen, tidy
from .collocation import collocate, suits
from .mesh import adapted_mesh
from .optimality import pontryagin
from .policy import Policy, Steps
from .problem import KEPT, ROUGH, Outcome, Problem
from .shooting import descend
from .solution import Solution

MESHES = (32, 64, 128, 256, 512, 1024)
_SETTLED = 2.5e-5  # a quarter of what the checks allow
_LARGEST = 25_000  # cells × states and schedules
_COARSE = 0.03  # a coarse mesh may overstep a limit by this much between its points


def improve(problem: Problem, start: Policy, mesh: Floats, near: bool, seek_limits: bool = False) -> Outcome:
    """By collocation where it suits and succeeds, and otherwise by shooting."""
    policy = replace(start, schedules=tuple(steps.on(mesh) for steps in start.schedules))
    if suits(problem):
        for attempt in dict.fromkeys((near, False)):
            if found := collocate(problem, policy, mesh, attempt, seek_limits):
                return problem.evaluate(found)
    return descend(problem, problem.space(policy, levels=True), seek_limits)


def _simple_policies(problem: Problem) -> tuple[list[Policy], list[Policy]]:
    """Constant ones, and ones that are on one bound for a while and on the other otherwise."""
    constants = [problem.policy_at(fraction) for fraction in (0, 0.25, 0.5, 0.75, 1)]
    steps = problem.idle.trajectory.record.times
    times = np.interp(np.linspace(0, len(steps) - 1, 6), np.arange(len(steps)), steps)
    pulses = []
    for first, last in ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 4), (2, 5), (3, 5)):
        edges = np.array([0, times[first], times[last], problem.horizon])
        bounds = [sorted((one.lower, one.upper), key=lambda v: abs(v - (one.idle or 0.0))) for one in problem.channels]
        schedules = tuple(Steps(edges, np.array([rest, active, rest])).merged() for rest, active in bounds)
        pulses.append(replace(constants[2], schedules=schedules))
    return constants, pulses


def _coarse_optimum(problem: Problem, solution: Solution) -> Outcome:
    groups = [[problem.evaluate(policy, ROUGH) for policy in group] for group in _simple_policies(problem)]
    solution.rivals += [(one.violation, one.cost + 10 * ROUGH * abs(one.cost)) for group in groups for one in group]
    starts = [min(group, key=Outcome.rank) for group in groups]
    if min(start.violation for start in starts) > KEPT:
        problem.monitor.stage(0.15, "Looking for a policy that keeps the limits")
        nearest = min(starts, key=Outcome.rank)
        for cells in MESHES[:3]:
            nearest = improve(problem, nearest.policy, adapted_mesh(problem, nearest, cells), False, seek_limits=True)
            if solution.consider(nearest).violation <= KEPT:
                break
        if not solution.keeps_limits:
            return solution.best
        starts[0] = nearest
    found = []
    for start in starts:
        problem.monitor.stage(0.2 + 0.1 * solution.starts, "Searching")
        solution.starts += 1
        mesh = adapted_mesh(problem, start if len(start.policy.schedules[0].levels) == 1 else starts[0], MESHES[0])
        found.append(solution.consider(improve(problem, start.policy, mesh, near=False)))
    return min(*found, *starts, key=lambda outcome: outcome.rank(_COARSE))


def choose_schedules(problem: Problem, solution: Solution, roughly: bool = False) -> None:
    """`roughly` stops after one refinement, which is enough for a comparison."""
    current = _coarse_optimum(problem, solution)
    if not solution.keeps_limits and not solution.starts:
        solution.best = tidy(problem, current)
        return
    size = problem.system.state_count + len(problem.channels)
    for cells in MESHES[1:2] if roughly else (MESHES[1], *(one for one in MESHES[2:] if one * size <= _LARGEST)):
        problem.monitor.stage(0.4 + 0.1 * MESHES.index(cells), f"Refining the schedule to {cells} steps")
        sharp = sharpen(problem, tidy(problem, current), everything=True)
        if sharp and pontryagin(problem, sharp.policy).saving <= 1e-6 * abs(sharp.cost):
            solution.best, solution.refinement = sharp, None  # switch times lie on no mesh
            return
        finer = solution.consider(improve(problem, current.policy, adapted_mesh(problem, current, cells), near=True))
        change, current = abs(finer.cost - current.cost), finer
        solution.refinement = cells, change
        settled = change <= _SETTLED * abs(finer.cost) and finer.violation <= _SETTLED
        # The cost may settle while the steps are still too wide for the switching function's check.
        if settled and (cells > 128 or pontryagin(problem, finer.policy).saving <= 3 * _SETTLED * abs(finer.cost)):
            break
    current = tidy(problem, current)
    solution.best = sharpen(problem, current, everything=False) or current
