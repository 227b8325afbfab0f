"""A campaign's answer in sentences and tables."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...models.awareness_sis import GAINS
from ..result import Table
from ..wording import listed, number, percent

if TYPE_CHECKING:
    from .awareness import Awareness


def _people(study: Awareness, share: float) -> str:
    population = study.units.setting.population
    if population and share * population < 1.5:
        return "about one person" if share * population >= 0.5 else "less than one person"
    return f"{study.units.people(share)} {'people' if population else 'of people'}"


def hopeless(study: Awareness) -> str:
    """Why no signal can end the disease; empty if one can."""
    model = study.spec.model
    if model.critical_awareness is None:
        return (
            f"No signal can end the disease: {percent(model.stubborn_share)} of people are stubborn, and it takes "
            f"fewer than {percent(model.critical_stubborn_share)}."
        )
    if not model.responsive and study.lingers_unaided:
        return "No signal can end the disease: nobody responds to it."
    return ""


def answer(study: Awareness) -> str:
    problem, units = study.problem, study.units
    planned = study.plot_times[study.plot_times > problem.start]
    silent = not study.best.trajectory.series(planned)["signal"].max() > 1e-6
    if not (problem.choices or problem.channels):
        policy = "With no campaign" if silent else "With this signal" if study.spec.policy.signal else "Under this rule"
        left = _people(study, study.infected_at_end(study.best))
        return (
            f"{policy}, infections peak at {_people(study, study.peak(study.best)[0])} and stand at {left} on "
            f"{units.moment(problem.horizon)}."
        )
    if silent and not _never_starts(study):
        return "Do not campaign: it would save no more than it costs."
    if silent:
        return "This rule never starts a campaign, whatever its margin and gains."
    if problem.channels:
        return _schedule(study)
    if study.spec.policy.signal:
        return f"Hold the signal at {number(study.value('signal'))}."
    values = [
        f"the {study.lever_label(one.lever).lower()} to {number(round(study.value(one.lever), 9))}"
        for one in problem.choices
    ]
    top = number(study.best.trajectory.series(study.plot_times)["signal"].max(), 2)
    return f"Set {listed(values)}. The signal then peaks at {top}."


def _never_starts(study: Awareness) -> bool:
    policy = study.spec.policy
    return policy.signal is None and policy.initial_signal.bounds[1] == 0


def _schedule(study: Awareness) -> str:
    steps, moment = study.best.policy.schedules[0].merged(), study.units.moment
    top, first = steps.levels.max(), steps.levels[0]
    if np.ptp(steps.levels) <= 0.01 * top:
        return f"Hold the signal at {number(top)} {study.whole_time()}."
    if first >= 0.99 * top:
        until = steps.edges[np.argmax(steps.levels < 0.99 * top)]
        if study.spec.policy.signal.bounds[1] <= top * (1 + 1e-6):
            return f"Campaign at the full signal of {number(top)} until {moment(until)}, then follow the schedule."
        return f"Start with a signal of about {number(top, 2)}, the strongest needed, then follow the schedule."
    peak = moment(steps.edges[np.argmax(steps.levels >= 0.999 * top)])
    return f"Follow the schedule: the signal starts at {number(first, 2)} and peaks at {number(top, 2)} on {peak}."


def findings(study: Awareness) -> Iterator[str]:
    model = study.spec.model
    if study.rival_sought:
        yield _against_the_rule(study)
    elif study.landscape:
        yield _long_run(study)
    if model.reproduction_number <= 1:
        yield "R₀ is not above 1, so the disease dies out with no campaign."
    elif (needed := model.critical_signal) is not None:
        signal = study.spec.policy.signal
        beyond = ", which is more than the range allows" if signal and signal.decided and signal.max <= needed else ""
        yield f"Ending the disease takes a steady signal above {number(needed)}{beyond}."


def _long_run(study: Awareness) -> str:
    rest, landscape = study.long_run, study.landscape
    if landscape and landscape.only_rises:
        return "With only a prevalence gain, the signal rises while anyone is infectious and never falls."
    if rest is None:
        if any(one.stability != "unstable" for one in study.rests):
            return "This rule has a stable rest point, but a long run did not settle there: it may bring lasting waves."
        if any(one.period and one.signal for one in study.rests):
            return "No rest point is stable: the signal and the disease keep coming in waves."
        return "No rest point is stable: the rule raises the signal without end."
    if rest.infected:
        return f"Kept up for good, this leaves the disease endemic, in {_people(study, rest.infected)} at a time."
    slowly = ", but only just, and very slowly" if rest.stability == "marginal" else ""
    settles = f", and the signal settles at {number(rest.signal)}" if landscape and landscape.steered else ""
    return f"Kept up for good, this ends the disease{slowly or settles}."


def _against_the_rule(study: Awareness) -> str:
    if study.rival is None:
        return "No simple rule was found that stays within the signal's range and the limits."
    cost = study.best.cost
    loss = study.rival.best.cost - cost
    if loss < -1e-4 * cost:
        return f"A simple rule is cheaper than this schedule by {study.units.money(-loss)}, so it is not the best."
    if loss <= 1e-4 * cost:
        return "A simple rule does as well as this schedule."
    share = f" ({percent(loss / cost, 2)})" if cost else ""
    return f"The best simple rule found costs {study.units.money(loss)}{share} more than this schedule."


def warnings(study: Awareness) -> Iterator[str]:
    policy, model, times = study.spec.policy, study.spec.model, study.plot_times
    if _never_starts(study) and any(getattr(policy, gain).bounds[1] for gain in GAINS):
        yield "The starting signal is 0, and the rule only multiplies it. Give it a small value, such as 0.01."
    series = study.best.trajectory.series(times)
    infected, population = series["I"], study.units.setting.population
    lowest = int(np.argmin(infected))
    if population and infected[lowest] * population < 1 <= infected[lowest:].max() * population:
        yield (
            f"Less than one person is infectious on {study.units.moment(times[lowest])}. A real outbreak would "
            "probably end there, while the equations let it return."
        )
    if study.problem.channels and model.reproduction_number > 1:
        late, last = np.interp([0.5 * times[-1], times[-1]], times, series["signal"])
        if last < 0.5 * late and infected[-1] > infected[lowest] * 1.01:
            yield "The schedule eases off, and infections rise again, because nothing after the horizon is counted."
    if study.rival and not study.rival.checked:
        yield "The search for the simple rule did not settle, so a better rule may lose less."
    if model.closure == "averaged" and len(study.problem.equations.values["q"]) > 1:
        yield "The averaged closure forgets that careless people are infected more often, so its figures are rough."


def tables(study: Awareness) -> Iterator[Table]:
    units = study.units
    if study.rests:
        rows = [
            [
                units.people(rest.infected), number(rest.awareness), number(rest.signal), rest.stability,
                _disturbance(study, rest.growth_rate, rest.period) if rest.stability != "marginal" else "lingers",
            ]
            for rest in study.rests
        ]  # fmt: skip
        yield Table("Rest points", ["Infectious", "Mean awareness", "Signal", "Stability", "A disturbance"], rows)
    if study.problem.channels:
        yield _signal_table(study)
    if rival := study.rival:
        rows = [
            [study.lever_axis(one.lever), number(round(rival.values[one.lever], 9), 4), f"{number(one.lower)} to "
             f"{number(one.upper)}"]
            for one in rival.problem.choices
        ]  # fmt: skip
        yield Table("The best simple rule found", ["Lever", "Value", "Range searched"], rows)


def _signal_table(study: Awareness) -> Table:
    """A smooth schedule at a few times, closer together where it moves fast."""
    steps, horizon = study.best.policy.schedules[0], study.problem.horizon
    times = np.linspace(steps.edges[0], horizon, 1001)
    moved = np.append(0, np.cumsum(np.abs(np.diff(steps.at(times)))))
    progress = times / horizon + moved / (moved[-1] or 1)
    picked = np.interp(np.linspace(0, progress[-1], 13), progress, times)
    times = np.unique(picked.round(max(0, 2 - math.floor(math.log10(horizon) + 0.5))).clip(steps.edges[0], horizon))
    series = study.best.trajectory.series(times)
    rows = [
        [study.units.moment(time), number(round(signal, 3)), number(awareness), study.units.people(infected)]
        for time, signal, awareness, infected in zip(
            times, steps.at(times), series["awareness"], series["I"], strict=True
        )
    ]
    return Table("The signal over time", ["When", "Signal", "Mean awareness", "Infectious"], rows)


def _disturbance(study: Awareness, growth_rate: float, period: float | None) -> str:
    duration = study.units.duration
    text = f"{'doubles' if growth_rate > 0 else 'halves'} in {duration(math.log(2) / abs(growth_rate))}"
    return text + (f", swinging every {duration(period)}" if period else "")
