"""When each class of people stops wanting a vaccine, if everyone minds only their own cost: a Nash equilibrium."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..models.arrays import Floats
from .policy import Policy
from .problem import Outcome, Problem

_SETTLED = 1e-6


@dataclass(frozen=True)
class Equilibrium:
    outcome: Outcome
    stops: Floats
    converged: bool


@dataclass(frozen=True)
class StoppingGame:
    """The problem's single values are the classes' stop times, and it watches their cumulative hazards."""

    problem: Problem
    hazards: slice  # rows of `watched`
    illness: float  # its cost per unit of time
    recovery: float
    price: float  # of a dose, as people see it
    rates: Floats  # at which each class is vaccinated while it wants to be
    start: float

    @property
    def bounds(self) -> tuple[float, float]:
        """Nobody's choice matters outside the campaign's own time."""
        first = self.problem.choices[0]
        lower = min(max(first.lower, self.start), first.upper)
        return lower, max(min(first.upper, self.problem.horizon), lower)

    def policy(self, stops: Floats) -> Policy:
        parameters = self.problem.parameters.copy()
        parameters[[choice.index for choice in self.problem.choices]] = stops
        return Policy(parameters)

    def _risks(self, outcome: Outcome, stops: Floats) -> tuple[Floats, Floats, Floats]:
        """Times, each class's cumulative hazard, and what it expects to lose by staying unvaccinated from then on."""
        steps, horizon = np.unique(outcome.trajectory.record.times), self.problem.horizon
        fine = np.interp(np.arange(0, len(steps) - 0.9, 1 / 4), np.arange(len(steps)), steps)
        # Illness just before the horizon is cut short, on the scale of the infectious period.
        times = np.union1d(
            np.append(fine, horizon - np.geomspace(0.01, 8, 40) / self.recovery).clip(0), stops.clip(0, horizon)
        )
        hazard = np.maximum.accumulate(outcome.trajectory.watched(times)[:, self.hazards])
        illness = self.illness * -np.expm1(-self.recovery * (horizon - (times[:-1] + times[1:]) / 2)) / self.recovery
        with np.errstate(divide="ignore"):  # in logarithms, since a hub's chance of escaping may underflow
            terms = np.log(illness[:, None] * -np.expm1(-np.diff(hazard, axis=0))) - hazard[:-1]
        risk = np.exp(np.logaddexp.accumulate(terms[::-1])[::-1] + hazard[:-1])
        return times, hazard, np.vstack([risk, np.zeros(len(stops))])

    def _wish(self, stops: Floats) -> Floats:
        """From −1 to 1: how much each class, at its stop time, would rather go on."""
        times, _, risk = self._risks(self.problem.evaluate(self.policy(stops)), stops)
        own = risk[np.searchsorted(times, stops).clip(max=len(times) - 1), np.arange(len(stops))]
        return np.where(self.rates > 0, (own - self.price) / (own + self.price + 1e-300), -1.0)

    def _unrest(self, stops: Floats, wish: Floats) -> float:
        lower, upper = self.bounds
        return float(np.abs(np.clip(stops + wish * (upper - lower), lower, upper) - stops).max()) / (upper - lower or 1)

    def _one_at_a_time(self, stops: Floats) -> Floats:
        """Best responses are steep, so each class in turn finds where it is content, given its own effect."""
        lower, upper = self.bounds
        stops = stops.copy()
        for k in reversed(range(len(stops))):

            def wish(stop: float, k: int = k) -> float:
                stops[k] = stop
                return self._wish(stops)[k]

            if wish(lower) > 0 and wish(upper) < 0:
                stops[k] = brentq(wish, lower, upper, xtol=1e-4 * (upper - lower))
        return stops

    def _together(self, stops: Floats, wish: Floats) -> tuple[Floats, Floats] | None:
        """A Newton step for the classes that are not content on a bound; None if it brings no calm."""
        lower, upper = self.bounds
        free = np.flatnonzero(~((stops <= lower) & (wish <= 0) | (stops >= upper) & (wish >= 0)))
        nudges = 1e-4 * (upper - lower) * np.where(stops > (lower + upper) / 2, -1, 1)
        slopes = np.array([(self._wish(stops + np.diag(nudges)[k]) - wish) / nudges[k] for k in free]).T
        step, moving = np.zeros(len(stops)), np.ones(len(free), bool)
        for _ in free:  # a class that would pass a bound stops on it, and the others allow for that
            rows, known = free[moving], slopes[:, ~moving] @ step[free[~moving]]
            step[rows] = np.linalg.lstsq(slopes[np.ix_(rows, moving)], -(wish + known)[rows])[0]
            beyond = np.abs(np.clip(stops + step, lower, upper) - stops - step)[free] > 1e-12 * upper
            step, moving = np.clip(stops + step, lower, upper) - stops, moving & ~beyond
            if not beyond.any() or not moving.any():
                break
        for share in (1, 0.5, 0.2):
            trial = np.clip(stops + share * step, lower, upper)
            if self._unrest(trial, trial_wish := self._wish(trial)) < 0.9 * self._unrest(stops, wish):
                return trial, trial_wish
        return None

    def equilibrium(self, guess: Floats | None = None, rounds: int = 40) -> Equilibrium:
        lower, upper = self.bounds
        stops = self._one_at_a_time(np.full(len(self.rates), lower)) if guess is None else guess
        wish = self._wish(stops)
        for _ in range(rounds):
            if self._unrest(stops, wish) <= _SETTLED:
                break
            stops, wish = self._together(stops, wish) or (stops := self._one_at_a_time(stops), self._wish(stops))
        return Equilibrium(
            self.problem.evaluate(self.policy(stops)), stops, self._unrest(stops, wish) <= 100 * _SETTLED
        )

    def deviation_gain(self, stops: Floats) -> float:
        """The most that one person could save by stopping at any other time, on a replay of the outbreak."""
        lower, upper = self.bounds
        outcome = self.problem.evaluate(self.policy(stops), second_opinion=True)
        times, hazard, risk = self._risks(outcome, stops)
        waiting = np.exp(-hazard - self.rates * np.maximum(times - self.start, 0)[:, None])
        worth = waiting * self.rates * (risk - self.price)  # of staying in the queue a moment longer
        pieces = (worth[:-1] + worth[1:]) / 2 * np.diff(times)[:, None]
        gains = np.vstack([np.zeros(len(stops)), np.cumsum(pieces, axis=0)])
        own = gains[np.searchsorted(times, stops).clip(max=len(times) - 1), np.arange(len(stops))]
        return float((gains[(lower <= times) & (times <= upper)] - own).max(initial=0.0))


def subsidies(game: StoppingGame, unaided: Equilibrium) -> dict[float, Equilibrium]:
    """The equilibria under cuts in the price, across the range and closely around the one that costs society least."""
    found = {0.0: unaided}

    def cost(subsidy: float) -> float:
        if subsidy not in found:
            nearest = found[min(found, key=lambda other: abs(other - subsidy))]
            found[subsidy] = replace(game, price=game.price - subsidy).equilibrium(nearest.stops)
        return found[subsidy].outcome.cost

    # Risks fall off exponentially as an outbreak ends, so the last of the price matters as much as the first.
    grid = game.price * np.array([0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.96, 0.99, 1])
    best = int(np.argmin([cost(subsidy) for subsidy in grid.tolist()]))
    if game.price > 0:
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        minimize_scalar(cost, bounds=around, options={"xatol": 1e-3 * game.price})
    return dict(sorted(found.items()))
