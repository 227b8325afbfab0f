"""The one way from a scenario to its result."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace

from ..control.monitor import Monitor, OutOfTime
from ..models.language import tr
from ..solvers.cluster import executor_for
from .equation_study import EquationStudy
from .estimation import Estimation
from .estimation_words import with_fit
from .influence import Influence, influences, with_influences
from .methods import compare_methods
from .outlook import Outlook
from .outlook_words import with_outlook
from .result import Description, Result
from .scenario import Scenario, located, spec_of
from .study import Study

Progress = Callable[[float, str], None]


def run(
    scenario: Scenario, *, progress: Progress | None = None, plots: bool = True, cluster: str | None = None
) -> Result:
    """Solve and check a scenario. Bad input raises InputError.

    `progress(done, doing)` is called often, with `done` from 0 to 1; an exception raised in it cancels the run.
    With `plots=False` the plots that need further solving are left out. Random runs and draws go to the Dask scheduler
    at the address `cluster`, or else to this computer's cores.
    """
    return run_in_stages(scenario, progress, plots, cluster=cluster)


def run_in_stages(
    scenario: Scenario,
    progress: Progress | None,
    plots: bool,
    show: Callable[[Description | Result], None] | None = None,
    cluster: str | None = None,
) -> Result:
    """Like `run`, showing each part as soon as it is known.

    First comes the description, then the result, then that result again whenever more runs or a slow plot are added.
    """
    with located(scenario), ExitStack() as stack:
        spec, monitor = spec_of(scenario), Monitor(progress)
        estimation = Estimation(spec, monitor) if spec.data else None
        study = spec.kind.of(estimation.fitted if estimation else spec, monitor)
        study.cluster, study.watched = cluster, show is not None
        uncertain, description = Outlook.wanted(study), study.describe()
        if show:
            show(description)
        if uncertain and isinstance(study, EquationStudy):
            outlook = Outlook(study, estimation, stack.enter_context(executor_for(cluster)))
            stages = _uncertain_stages(outlook, study.solve(description), plots)
        else:
            stages = _stages(study, study.solve(description), plots)
        for result in stages:
            if estimation and isinstance(study, EquationStudy):
                result = with_fit(result, estimation, study)
            result = replace(result, scenario=scenario)
            if show:
                show(result)
        return result


def _stages(study: Study, solved: Result, plots: bool) -> Iterator[Result]:
    simulation, result = study.spec.simulation, solved
    for result in study.replay(solved):
        yield result
    if result is solved:
        yield result
    if simulation.compare_methods and len(study.methods) > 1:
        yield (result := compare_methods(study, result))
    try:
        with study.monitor.limited(simulation.time_limit):
            for plot in study.slow_plots() if plots else ():
                result = replace(result, plots=list({one.title: one for one in (*result.plots, plot)}.values()))
                yield result
    except OutOfTime:
        cut = tr("The time limit was met while drawing, so some plots are coarse or missing.")
        yield replace(result, warnings=[*result.warnings, cut])


def _uncertain_stages(outlook: Outlook, solved: Result, plots: bool) -> Iterator[Result]:
    if outlook.central.best.cost == float("inf"):
        yield from _stages(outlook.central, solved, plots)
        return
    if outlook.hedges:
        solved = outlook.hedge(solved)
    for result in _stages(outlook.study, solved, plots):
        yield (judged := with_outlook(result, outlook))
    found: list[Influence] = []
    try:
        with outlook.study.monitor.limited(outlook.study.spec.simulation.time_limit):
            for one in influences(outlook) if outlook.settings.sensitivity and "uncertainty" in judged.summary else ():
                found.append(one)
                yield with_influences(judged, outlook, found)
    except OutOfTime:
        cut = tr("The time limit was met while finding what matters most, so some of that is missing.")
        yield with_influences(replace(judged, warnings=[*judged.warnings, cut]), outlook, found)
