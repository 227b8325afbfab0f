"""What the random runs show, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .result import Figure, Table
from .trial import CHANGE, DIED_OUT, IDLE, Totals
from .wording import change, number, percent

if TYPE_CHECKING:
    from .equation_study import EquationStudy

MISLEADS = 0.1  # a relative gap between the equations and the runs that is worth a warning


def _outcomes(study: EquationStudy, totals: Totals) -> dict[str, tuple[str, Callable[[float], str]]]:
    """Those worth showing, each with its label and its way of wording a value."""
    labels = study.outcome_labels | {
        "peak_infected": f"Most {study.infected_label.lower()} at once",
        "cost": "Total cost",
    }
    return {
        name: (label, study.units.money if name == "cost" else study.units.people)
        for name, label in labels.items()
        if name in totals.trial.crowd.outcomes and (totals.mean(name) or totals.mean(name + IDLE))
    }


def _range(totals: Totals, name: str, word: Callable[[float], str]) -> str:
    spread = totals.spread(name)
    return f"{word(spread['q05'])} to {word(spread['q95'])}"


def _chance(totals: Totals, name: str) -> str:
    count = round(totals.mean(name) * totals.runs)
    return f"{'none' if not count else 'all' if count == totals.runs else percent(count / totals.runs, 2)} of the runs"


def answer(study: EquationStudy, totals: Totals) -> str:
    people = study.units.people
    peak, spread = people(totals.mean("peak_infected")), _range(totals, "peak_infected", people)
    return (
        f"Person by person, infections peak at {peak}"
        + f" on average, and at {spread} in nine runs of ten" * (totals.runs >= 10)
        + "."
    )


def findings(study: EquationStudy, totals: Totals) -> Iterator[str]:
    money, trial = study.units.money, totals.trial
    tried = f"Tried on {study.head_count:,} people in {totals.runs:,} run{'s' * (totals.runs > 1)}"
    if trial.idle and (difference := totals.mean("cost" + CHANGE)):
        error = f", give or take {money(2 * totals.error('cost' + CHANGE))}," * bool(
            totals.error("cost" + CHANGE) > 1e-9 * abs(difference)
        )
        yield (
            f"{tried}, it {'saves' if difference < 0 else 'costs an extra'} {money(abs(difference))}{error} against "
            "doing nothing."
        )
    else:
        yield f"{tried}."
    if totals.mean(DIED_OUT):
        yield f"The outbreak dies out early in {_chance(totals, DIED_OUT)}."
    for limit in trial.limits:
        yield f'The limit "{limit.formula.text}" is broken in {_chance(totals, limit.formula.place)}.'
    if study.decides:
        yield "The policy was chosen on the equations, and so were its checks and cost curves."


def warnings(study: EquationStudy, totals: Totals, equations: dict[str, Any]) -> Iterator[str]:
    gaps = []
    for name, (label, word) in _outcomes(study, totals).items():
        theirs, ours = equations.get(name), totals.mean(name)
        if theirs and abs(ours - theirs) > max(MISLEADS * abs(theirs), 3 * totals.error(name)) and totals.runs > 2:
            gaps.append(f"{label.lower()} {word(theirs)}, against {word(ours)} in the runs")
    if gaps:
        fizzles = totals.mean(DIED_OUT) > 0.05 and totals.mean("peak_infected") < equations["peak_infected"]
        cause = "They leave out the chance of dying out early. " * fizzles + study.why_equations_mislead()
        yield f"The equations mislead here: {'; '.join(gaps)}. {cause}"
    for limit in study.problem.equations.limits:
        if not limit.implied and limit not in totals.trial.limits:
            yield (
                f'The limit "{limit.formula.text}" was tested on the equations only: the runs do not follow all its '
                "terms."
            )


def figures(study: EquationStudy, totals: Totals) -> list[Figure]:
    found = []
    for name, (label, word) in _outcomes(study, totals).items():
        mean, without = totals.mean(name), totals.mean(name + IDLE)
        compared = (word(without), change(mean, without)) if totals.trial.idle else ()
        found.append(Figure(label, word(mean), *compared))
    return found


def by_the_equations(tables: list[Table]) -> list[Table]:
    """So that nobody takes their figures for those of the replay."""
    return [one if "equations" in one.title else replace(one, title=f"{one.title}, by the equations") for one in tables]


def table(study: EquationStudy, totals: Totals, equations: dict[str, Any]) -> Table:
    rows = []
    for name, (label, word) in _outcomes(study, totals).items():
        theirs, error = equations.get(name), totals.error(name) / (abs(totals.mean(name)) or 1.0)
        gap = change(totals.mean(name), theirs) if theirs else ""
        known = f"± {number(100 * error, 2)}%" if totals.runs > 1 else "unknown"
        rows.append(
            [
                label,
                word(theirs) if theirs is not None else "",
                word(totals.mean(name)),
                gap,
                known,
                _range(totals, name, word),
            ]
        )
    headings = ["Outcome", "Equations", "Mean of runs", "Gap", "Error of the mean", "Nine runs in ten"]
    return Table("The equations against individuals", headings, rows)
