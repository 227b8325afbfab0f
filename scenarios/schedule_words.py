"""A schedule as data, in words, and as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..control.arcs import BETWEEN, Arc, arcs, switch_times
from ..control.policy import Steps
from ..control.problem import Decision
from .result import Table
from .wording import number

if TYPE_CHECKING:
    from .equation_study import EquationStudy


def schedule_data(channel: Decision, steps: Steps) -> dict[str, list[float]]:
    """Each value holds from its time to the next."""
    steps = steps.merged()
    return {
        "time": steps.edges.tolist(),
        "value": [*steps.levels.tolist(), float(steps.levels[-1])],
        "switch_times": switch_times(channel, steps).tolist(),
    }


def _stretches(study: EquationStudy, channel: Decision) -> list[tuple[float, float, str, str]]:
    """Each one's start, end, level in words, and kind."""
    steps = study.best.policy.schedules[channel.index]
    return [
        (
            steps.edges[arc.first],
            steps.edges[arc.stop],
            _level(steps.levels[arc.first : arc.stop]),
            _kind(study, steps, arc),
        )
        for arc in arcs(channel, steps)
    ]


def _level(levels: np.ndarray) -> str:
    low, high = number(levels.min(), 2), number(levels.max(), 2)
    return number(levels[0]) if low == high else f"between {low} and {high}"


def _kind(study: EquationStudy, steps: Steps, arc: Arc) -> str:
    if arc.side != BETWEEN:
        return "at its most" if arc.side > 0 else "at its least"
    problem, edges = study.problem, steps.edges[arc.first : arc.stop + 1]
    watched = study.best.trajectory.watched((edges[:-1] + edges[1:]) / 2)
    for i, limit in enumerate(problem.system.constraints):
        if limit.timing == "always" and np.median(watched[:, limit.row]) > -1e-3 * problem.limit_sizes[i]:
            return f'riding the limit "{limit.text}"'
    return "balancing cost against benefit"


def schedule_sentence(study: EquationStudy, channel: Decision) -> str:
    stretches, label = _stretches(study, channel), study.lever_label(channel.lever)
    if len(stretches) == 1:
        return f"Keep {label} {'at ' * (' ' not in stretches[0][2])}{stretches[0][2]} throughout."
    if len(stretches) > 4:
        return f"Vary {label} as its schedule shows."
    parts = [
        f"{'at ' * (' ' not in level)}{level}" + f" until {study.units.moment(stop)}" * (i < len(stretches) - 1)
        for i, (_, stop, level, _) in enumerate(stretches)
    ]
    return f"Keep {label} {', then '.join(parts)}."


def schedule_table(study: EquationStudy) -> Table:
    moment = study.units.moment
    rows = [
        [f"{study.lever_axis(channel.lever)} {channel.of}".strip(), moment(start), moment(stop), level, kind]
        for channel in study.problem.channels
        for start, stop, level, kind in _stretches(study, channel)
    ]
    return Table("The schedule", ["Lever", "From", "Until", "Level", "Kind of stretch"], rows)
