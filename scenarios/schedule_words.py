"""A schedule as data, in words, and as a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import casadi as ca
import numpy as np

from ..control.arcs import BETWEEN, LOW, arcs, sides, snapped, switch_times
from ..control.policy import Steps
from ..control.problem import Decision
from ..models.arrays import Floats
from .result import Table
from .wording import listed, number

if TYPE_CHECKING:
    from .equation_study import EquationStudy


@dataclass(frozen=True)
class Stretch:
    start: float
    stop: float
    level: str  # such as "at 0.3" or "falling from 0.3 to 0.1"
    kind: str


def _plain(channel: Decision, steps: Steps) -> Steps:
    """Without changes that are only the search's rounding."""
    if not channel.restricted:
        return steps.merged()
    steps = snapped(channel, steps, 1e-5)
    changes = np.abs(np.diff(steps.levels, prepend=np.inf)) > 1e-4 * (channel.upper - channel.lower)
    return Steps(steps.edges, steps.levels[np.maximum.accumulate(np.arange(len(changes)) * changes)]).merged()


def schedule_data(channel: Decision, steps: Steps) -> dict[str, list[float]]:
    """Each value holds from its time to the next."""
    steps = steps.merged()
    switches = _plain(channel, steps).edges[1:-1] if channel.restricted else switch_times(channel, steps)
    return {
        "time": steps.edges.tolist(),
        "value": [*steps.levels.tolist(), float(steps.levels[-1])],
        "switch_times": switches.tolist(),
    }


def stretches(study: EquationStudy, channel: Decision, steps: Steps) -> list[Stretch]:
    steps = _plain(channel, steps)
    if channel.restricted:
        pieces = zip(steps.edges[:-1], steps.edges[1:], steps.levels, strict=True)
        return [Stretch(start, stop, f"at {number(level)}", "announced phase") for start, stop, level in pieces]
    found = []
    for arc in arcs(channel, steps):
        edges, levels = steps.edges[arc.first : arc.stop + 1], steps.levels[arc.first : arc.stop]
        if arc.side == BETWEEN:
            found.append(Stretch(edges[0], edges[-1], _course(channel, levels), _kind(study, channel, edges)))
        else:
            level, kind = (channel.upper, "at its most") if arc.side > 0 else (channel.lower, "at its least")
            found.append(Stretch(edges[0], edges[-1], f"at {number(level)}", kind))
    return found


def _course(channel: Decision, levels: Floats) -> str:
    width = channel.upper - channel.lower
    low, high = (number(round(100 * value / width) * width / 100, 2) for value in (levels.min(), levels.max()))
    if np.ptp(levels) < 0.01 * width:
        return f"at {number(levels.mean(), 2)}"
    inner = levels[2:-2] if len(levels) > 8 else levels  # a jump passes through a step or two
    if np.abs(np.diff(inner)).sum() > 1.1 * abs(inner[-1] - inner[0]):
        rise, fall = np.split(inner, [inner.argmax() + 1])
        hump = len(fall) and np.abs(np.diff(inner)).sum() <= 1.2 * (np.ptp(rise) + inner.max() - fall[-1])
        return f"rising to {high} and easing off again" if hump else f"between {low} and {high}"
    return f"rising from {low} to {high}" if inner[-1] > inner[0] else f"falling from {high} to {low}"


def _kind(study: EquationStudy, channel: Decision, edges: Floats) -> str:
    if study.robust:  # the reasons below hold for an optimum at the central values
        return "between its least and its most"
    problem, system = study.problem, study.problem.system
    watched = study.best.trajectory.watched((edges[:-1] + edges[1:]) / 2)
    for i, limit in enumerate(system.constraints):
        if limit.timing == "always" and np.median(watched[:, limit.row]) > -3e-3 * problem.limit_sizes[i]:
            return f'riding the limit "{limit.text}"'
    if system.peak_cost and np.median(watched[:, system.peak_cost[1]]) > 0.997 * study.best.peaks.max():
        return "holding the peak level"
    if ca.is_linear(system.rate, system.u[channel.index]):
        return "singular: the lever just breaks even"
    return "where a little more costs what it saves"


def schedule_sentence(study: EquationStudy, channel: Decision) -> str:
    own = stretches(study, channel, study.best.policy.schedules[channel.index])
    label, moment = study.lever_label(channel.lever), study.units.moment
    if len(own) == 1:
        return f"Keep {label} {own[0].level} {study.whole_time()}."
    if len(own) > 4:
        return f"Vary {label} as its schedule shows."
    opening = f"From {moment(study.problem.start)}, keep" if study.problem.start else "Keep"
    steps = "".join(f"{one.level} until {moment(one.stop)}, then " for one in own[:-1])
    return f"{opening} {label} {steps}{own[-1].level}."


def order_sentence(study: EquationStudy, lever: str) -> str:
    """For a lever with a value or a schedule for each class: who gets most, or who gets it first."""
    problem, policy, label = study.problem, study.best.policy, study.lever_label(lever)
    if choices := [choice for choice in problem.choices if choice.lever == lever]:
        most = max(choices, key=lambda choice: policy.parameters[choice.index])
        if np.ptp(policy.parameters[[choice.index for choice in choices]]) < 1e-4 * (most.upper - most.lower):
            return f"Set {label} to {number(policy.parameters[most.index])} in every group."
        return f"Set {label} for each group as the table shows, highest in {most.of}."
    own = [one for one in problem.channels if one.lever == lever]
    uses = [use for one in own if (use := use_of(one, policy.schedules[one.index]))]
    if not uses:
        return f"Keep {label} at its least in every group."
    start = min(use.start for use in uses)
    first = [use.group for use in sorted(uses, key=lambda use: -use.opening) if use.start == start]
    later = f", and later for {len(uses) - len(first)} more" * (len(uses) > len(first))
    named = listed(first) if len(first) <= 4 else f"{len(first)} groups, most for {listed(first[:3])}"
    return f"Use {label} at first for {named}{later}, as the schedule shows."


class _Use(NamedTuple):
    group: str
    start: float
    stop: float
    opening: float
    highest: float


def use_of(channel: Decision, steps: Steps) -> _Use | None:
    """When a schedule is first and last above its lower bound."""
    used = np.flatnonzero(sides(channel, steps) != LOW)
    if not len(used):
        return None
    return _Use(channel.of, steps.edges[used[0]], steps.edges[used[-1] + 1], steps.levels[used[0]], steps.levels.max())


def class_tables(study: EquationStudy) -> list[Table]:
    """Of the single values that are chosen for each group."""
    levers, policy = study.problem.equations.levers, study.policy()
    names = [name for name, use in levers.items() if use.lever.per_group and not use.lever.over_time]
    if not names:
        return []
    rows = [[group, *(number(policy[name][group]) for name in names)] for group in levers[names[0]].classes]
    return [Table("By group", ["Group", *map(study.lever_axis, names)], rows)]
