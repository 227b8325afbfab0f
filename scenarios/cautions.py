"""Warnings: things that are no fault in an answer, but that its reader should know."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..control.problem import KEPT, ROUGH
from .wording import number

if TYPE_CHECKING:
    from .equation_study import EquationStudy


def cautions(study: EquationStudy) -> Iterator[str]:
    problem, best, units = study.problem, study.best, study.units
    if study.compares and problem.idle.cost and best.cost > problem.idle.cost + 1e-6 * abs(problem.idle.cost):
        needed = " Doing nothing would break a limit." if problem.idle.violation > KEPT else ""
        yield f"This policy costs {units.money(best.cost - problem.idle.cost)} more than doing nothing.{needed}"
    if not (problem.choices or problem.channels):
        return
    if not (best.cost or problem.idle.cost or problem.evaluate(problem.policy_at(0.7), ROUGH).cost):
        yield "No cost is set, so any policy that keeps the limits is as good as this one."
        return
    if study.least_cost:
        yield from _on_bounds_or_flat(study)
    if (row := problem.system.watched_rows.get("infected")) and study.horizon_matters:
        peak, left = best.trajectory.peak(row.start)[0], best.trajectory.watched(np.array([problem.horizon]))
        if left[0, row.start] > 0.02 * peak:
            yield (
                f"The outbreak is not over by {units.moment(problem.horizon)}, and costs after that are not counted. "
                "A longer horizon may change the answer."
            )


def _on_bounds_or_flat(study: EquationStudy) -> Iterator[str]:
    problem, best = study.problem, study.best
    for choice in problem.choices:
        if choice.of or choice.lower == choice.upper:
            continue
        value, label = best.policy.parameters[choice.index], study.lever_label(choice.lever)
        space, reach = problem.space(best.policy), 0.1 * (choice.upper - choice.lower)
        for step in (reach, -reach):
            if choice.lower <= value + step <= choice.upper:
                trial = problem.evaluate(space.at(space.point + step * (space.free == choice.index)), ROUGH / 10)
                if abs(trial.cost - best.cost) < 1e-4 * abs(best.cost) and trial.violation <= 10 * KEPT:
                    yield f"{label}: the cost is flat, and {number(value + step)} does as well as {number(value)}."
                    break
        else:
            for end, bound in (("lower", choice.lower), ("upper", choice.upper)):
                if abs(value - bound) <= 1e-5 * reach:
                    wider = (
                        ""
                        if bound in (0, problem.start) and end == "lower"
                        else " A wider range may hold a better policy."
                    )
                    yield f"{label}: the best value, {number(bound)}, is at the {end} end of its range.{wider}"
