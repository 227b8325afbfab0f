"""A vaccination game's answer, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ...models.declarations import declarations
from ...models.equations import Limit
from ...models.expressions import evaluate
from ...models.vaccination_game import Policy
from ..result import Figure, Table
from ..trial import IDLE, Totals
from ..wording import change, listed, number, percent
from .game_people import Levers
from .game_search import MARGIN, Score

if TYPE_CHECKING:
    from .game import Game

MOST_MAPPED = 4e6  # the work of a run beyond which a map would take minutes


def label(lever: str) -> str:
    return declarations(Policy)[lever].label


def peak_cap(limit: Limit) -> float | None:
    """The number in a limit such as always = ["I <= 0.1"]."""
    tree = limit.formula.tree
    plain = limit.timing == "always" and "<" in tree.form and tree.args[0].text == "I" and not tree.args[1].names
    return float(evaluate(tree.args[1], {})) if plain else None


def _people(study: Game, share: float, digits: int = 3) -> str:
    """A mean over runs need not be whole."""
    return number(share * study.units.people_scale[0], digits)


def settings(study: Game, levers: Levers) -> str:
    words = {"incentive": "a reward of {}", "vaccine_cost": "a felt cost of {} a dose", "efficacy": "an efficacy of {}"}
    return listed(
        [words[name].format((percent if name == "efficacy" else number)(levers[name], 8)) for name in study.ranges]
    )


def answer(study: Game, fresh: Score, impossible: bool) -> str:
    peak = f"infections peak at {_people(study, fresh.mean['peak_infected'])} people on average"
    broken = [
        f'"{one.formula.text}"' for one, excess in zip(study.limits, fresh.excess, strict=True) if not excess <= 0
    ]
    if broken and not study.search:
        return f"This policy {'breaks' if impossible else 'may break'} {listed(broken)}: {peak}."
    if impossible:
        return f"No policy was found within the allowed ranges that keeps {listed(broken)}."
    if broken:
        return f"The best policy found, {settings(study, fresh.levers)}, does not keep {listed(broken)} on fresh runs."
    if not study.search:
        vaccinated = fresh.mean["vaccinated"]
        uptake = f"{percent(vaccinated, 2)} choose the vaccine" if vaccinated else "nobody is vaccinated"
        return f"{peak.capitalize()}, and {uptake}."
    if list(study.ranges) == ["incentive"] and not fresh.levers["incentive"]:
        return f"Offer no reward: {peak}."
    return f"Choose {settings(study, fresh.levers)}: {peak}."


def findings(study: Game, fresh: Score, totals: Totals) -> Iterator[str]:
    search, units, runs = study.search, study.units, totals.runs
    if search and fresh.violation(0):
        yield f"The figures are those of the nearest policy: {settings(study, fresh.levers)}."
    if paid := study.spec.costs.reward * fresh.levers["incentive"]:
        yield f"The reward is {units.price(paid)} per {units.setting.time_unit} for each person in favour."
    if runs > 1:
        peak, error = _people(study, fresh.mean["peak_infected"]), _people(study, 2 * fresh.error["peak_infected"], 2)
        unseen = " that the search never saw" * bool(search)
        yield f"Over {runs:,} runs{unseen}, the mean peak is {peak} people, give or take {error}."
    for limit in study.limits:
        bounded = "each run's peak" if peak_cap(limit) is not None else "the runs"
        broken = round(totals.mean(limit.formula.place) * runs)
        yield (
            f'The limit "{limit.formula.text}" bounds the mean of {bounded}, not every run: {broken:,} of the '
            f"{runs:,} break it."
        )
    if search and search.best and study.limits and not search.best.violation(MARGIN):
        aim = "cheapest" if search.aim else "gentlest"
        yield f"Of the search's {len(search.tried):,} policies, it was {aim} with {MARGIN} standard errors to spare."
        if (bold := search.boldest) and bold is not search.best:
            yield f"More runs may allow {settings(study, bold.levers)}, which kept the limits with less to spare."


def warnings(study: Game, fresh: Score, totals: Totals) -> Iterator[str]:
    search, units, people = study.search, study.units, study.crowd.contact.people
    if totals.runs == 1:
        yield "This is a single run, so its error is unknown."
    elif fresh.error["peak_infected"] > 0.1 * fresh.mean["peak_infected"]:
        yield "The standard error of the peak is over a tenth of it. More runs would narrow it."
    for limit, excess, error in zip(study.limits, fresh.excess, fresh.excess_error, strict=True):
        if abs(excess) < 2 * error:
            yield f'Whether "{limit.formula.text}" is kept is within the error of the runs. More runs would tell.'
    if units.setting.population != people:
        yield f"The figures are scaled from {people:,} simulated people. Another size may behave otherwise."
    infected = totals.series.mean[0]
    if infected[-1] > 0.1 * infected.max():
        yield f"The outbreak is not over by {units.moment(units.setting.horizon)}. What follows is not counted."
    if study.crowd.work > MOST_MAPPED:
        yield "The maps are left out: with this many people and steps they would take too long."
    if search and search.aim == "peak_infected":
        yield "No cost or limit is set, so the policy with the lowest peak was chosen."
    for name, lever in study.ranges.items():
        if (value := fresh.levers[name]) in lever.bounds and value and (name, value) != ("efficacy", 1):
            yield f"{label(name)}: {number(value)} is at an end of its range. A wider range may hold a better policy."


def _outcomes(study: Game) -> Iterator[tuple[str, str, Callable[[float], str]]]:
    labels = {
        "peak_infected": "Most infectious at once",
        "infections": "Infections",
        "vaccinated": "Vaccinated",
        "in_favour": "In favour at the end",
    }
    for name, words in labels.items():
        yield name, words, lambda share: _people(study, share)
    if any(study.spec.costs.model_dump().values()):
        yield "cost", "Total cost", study.units.money


def figures(study: Game, totals: Totals) -> list[Figure]:
    found = []
    for name, words, word in _outcomes(study):
        mean, without = totals.mean(name), totals.mean(name + IDLE)
        found.append(Figure(words, word(mean), *((word(without), change(mean, without)) if totals.trial.idle else ())))
    return found


def table(study: Game, totals: Totals) -> Table:
    rows = []
    for name, words, word in _outcomes(study):
        spread = totals.spread(name)
        error = word(spread["error"]) if totals.runs > 1 else "unknown"
        rows.append([words, word(totals.mean(name)), error, f"{word(spread['q05'])} to {word(spread['q95'])}"])
    return Table("The spread of the runs", ["Outcome", "Mean", "Standard error", "Nine runs in ten"], rows)
