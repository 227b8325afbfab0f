"""A policy that was found on the equations, tried person by person."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..control.verdict import Check
from ..models.arrays import Floats
from ..solvers.cluster import executor_for
from ..solvers.ensemble import batches
from .plots import Band, Line, Plot
from .replay_words import answer, figures, findings, table, warnings
from .result import Result
from .trial import CHANGE, DIED_OUT, IDLE, QUANTILES, Totals, Trial, judges

if TYPE_CHECKING:
    from .equation_study import EquationStudy

_SHOW_EVERY = 0.4  # seconds


def replay(study: EquationStudy, result: Result) -> Iterator[Result]:
    """The result again, as the runs come in. The last holds them all."""
    simulation, monitor = study.spec.simulation, study.monitor
    monitor.restart("Preparing the people")
    trial = _trial(study, result.series["time"])
    totals, shown = Totals(trial), time.monotonic()
    with executor_for(study.cluster) as executor:
        slots = executor.slots(trial.crowd.bytes_per_run)
        for batch in batches(executor, trial, simulation.runs, trial.crowd.batch, slots, monitor.tick):
            totals.add(*batch)
            monitor.stage(totals.runs / simulation.runs, f"Run {totals.runs:,} of {simulation.runs:,}")
            if study.watched and totals.runs < simulation.runs and time.monotonic() > shown + _SHOW_EVERY:
                yield _result(study, result, totals)
                shown = time.monotonic()
    yield _result(study, result, totals)


def _trial(study: EquationStudy, times: Floats) -> Trial:
    problem, policy = study.problem, study.best.policy
    crowd, idle = study.crowd(policy, times), problem.idle_policy
    acts = not np.array_equal(policy.numbers, idle.numbers)
    known = {
        name: policy.parameters[rows]
        for name, rows in problem.system.parameter_rows.items()
        if rows.stop == rows.start + 1
    }
    known |= {one.lever: policy.schedules[one.index].at(times) for one in problem.channels if not one.of}
    limits = [one for one in problem.equations.limits if not one.implied]
    judged = tuple(one for one in limits if judges(one.formula.tree, {*known, *crowd.series}))
    row = problem.system.watched_rows["infected"].start
    first, peak = study.best.trajectory.watched(times[:1])[0, row], study.peak(study.best)[0]
    takeoff = first + 0.2 * (peak - first) if peak > 2 * first else -np.inf  # without an outbreak, none fizzles
    return Trial(
        crowd, study.crowd(idle, times) if acts else None, study.spec.simulation.seed, times, judged, known, takeoff
    )


def _result(study: EquationStudy, equations: Result, totals: Totals) -> Result:
    trial, means = totals.trial, totals.series.mean
    bands = totals.series.quantiles(list(QUANTILES.values()))
    series = {"time": trial.times}
    for i, name in enumerate(trial.crowd.series):
        if name in equations.series:
            series |= {name: means[i]} | {
                f"{name} {label}": band[i] for label, band in zip(QUANTILES, bands, strict=True)
            }
    sound = bool(np.isfinite(means).all() and np.isfinite(totals.measures.mean).all())
    detail = f"All {totals.runs:,} runs gave finite numbers." if sound else "A run gave a number that is not finite."
    trusted = equations.status == "ok" or (equations.status == "infeasible" and not study.decides)
    return replace(
        equations,
        status=equations.status if sound else "doubtful",
        answer=equations.answer if study.decides or not trusted else answer(study, totals),
        summary=_summary(equations.summary, totals),
        series=series,
        checks=[*equations.checks, Check("individuals", sound, detail)],
        findings=list(findings(study, totals)),
        warnings=[*equations.warnings, *warnings(study, totals, equations.summary)],
        figures=figures(study, totals),
        plots=[_plot(study, equations.plots[0], totals, bands), *equations.plots[1:]],
        tables=[table(study, totals, equations.summary), *equations.tables],
    )


def _summary(equations: dict[str, Any], totals: Totals) -> dict[str, Any]:
    """What only the equations can give, such as R0, stays. What the runs measure is replaced by their mean."""
    trial = totals.trial
    own = {name: name for name in trial.crowd.outcomes} | {"cost_without_policy": "cost" + IDLE}
    return equations | {key: totals.mean(name) for key, name in own.items()} | {
        "runs": totals.runs,
        "equations": {key: equations.get(key) for key in own},
        "spread": {key: totals.spread(name) for key, name in own.items()},
        "change": {name: {"mean": totals.mean(name + CHANGE)} | totals.spread(name + CHANGE) for name in trial.crowd.outcomes},
        "chance_of_dying_out": totals.mean(DIED_OUT),
        "chance_of_breaking": {limit.formula.text: totals.mean(limit.formula.place) for limit in trial.limits},
    }  # fmt: skip


def _plot(study: EquationStudy, usual: Plot, totals: Totals, bands: Floats) -> Plot:
    times, factor = totals.trial.times, study.units.people_scale[0]
    row = study.problem.system.watched_rows["infected"].start
    lines = [
        Line("Median run", times, factor * bands[2, 0], "red"),
        Line("The equations", study.plot_times, factor * study.best.trajectory.watched(study.plot_times)[:, row], "blue", "dashed"),
    ]  # fmt: skip
    if totals.trial.idle:
        lines.append(Line("Doing nothing (median)", times, factor * bands[2, -1], "grey", "dashed"))
    ranges = [
        Band(label, times, factor * bands[low, 0], factor * bands[-1 - low, 0], "red", opacity)
        for label, low, opacity in (("90% of runs", 0, 0.15), ("50% of runs", 1, 0.3))
    ]
    caption = f"{totals.runs:,} runs with {study.head_count:,} people, against the equations' curve."
    return replace(usual, lines=lines, bands=ranges, caption=caption)
