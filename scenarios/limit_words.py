"""What the limits cost, and how near an impossible one can be kept."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .wording import listed, number

if TYPE_CHECKING:
    from .equation_study import EquationStudy


def limit_prices(study: EquationStudy) -> dict[int, float]:
    """For each of the user's limits that binds: the cost saved for each unit that its bound is eased by."""
    problem = study.problem
    return {
        i: float(price / problem.limit_sizes[i])
        for i, (limit, price) in enumerate(zip(problem.system.constraints, study.evidence.prices, strict=False))
        if price > 1e-6 * abs(study.best.cost) and not limit.implied
    }


def nearest_limits(study: EquationStudy) -> dict[int, float]:
    """For each broken limit with a fixed bound: the bound that the policy shown would keep."""
    problem, best = study.problem, study.best
    return {
        i: float(bound + limit.sign * best.excess[best.owners == i].max() * problem.limit_sizes[i])
        for i, (limit, bound) in enumerate(zip(problem.system.constraints, best.trajectory.bounds, strict=True))
        if i in study.evidence.broken and bound
    }


def price_sentences(study: EquationStudy) -> Iterator[str]:
    for i, price in limit_prices(study).items():
        limit, bound = study.problem.system.constraints[i], study.best.trajectory.bounds[i]
        # A bound this large counts beds, doses or days, and one more of those means more to a reader than 1%.
        step = 1.0 if abs(bound) >= 20 else study.problem.limit_sizes[i] / 100
        eased = f"Easing it by one, to {number(bound + limit.sign, 12)}," if abs(bound) >= 20 else "Easing it by 1%"
        yield f'The limit "{limit.text}" binds. {eased} would save about {study.units.money(price * step)}.'


def broken_limits(study: EquationStudy, impossible: bool) -> tuple[str, list[str]]:
    """The answer, and the findings that follow it."""
    problem, nearest = study.problem, nearest_limits(study)
    names = list(dict.fromkeys(f'"{problem.limits[i]}"' for i in study.evidence.broken))
    limits = f"the limit{'s' * (len(names) > 1)} {listed(names)}"
    findings = [f'In "{problem.limits[i]}", the quantity reaches {number(bound, 4)}.' for i, bound in nearest.items()]
    if not (problem.choices or problem.channels):
        return f"This policy breaks {limits}.", findings
    if not impossible:
        return f"The search ended before it found a policy that keeps {limits}.", findings
    findings.append("The policy shown comes nearest: a limit eased that far can be kept.")
    return f"No policy was found within the allowed ranges that keeps {limits}.", findings
