"""The one way from a scenario to its result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..control.monitor import Monitor, OutOfTime
from .equation_study import EquationStudy
from .estimation import Estimation
from .estimation_words import with_fit
from .methods import compare_methods
from .result import Description, Result
from .scenario import Scenario, located, spec_of
from .study import Study

Progress = Callable[[float, str], None]


def run(
    scenario: Scenario, *, progress: Progress | None = None, plots: bool = True, cluster: str | None = None
) -> Result:
    """Solve and check a scenario. Bad input raises InputError.

    `progress(done, doing)` is called often, with `done` from 0 to 1; an exception raised in it cancels the run.
    With `plots=False` the plots that need further solving are left out. Random runs go to the Dask scheduler at the
    address `cluster`, or else to this computer's cores.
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
    with located(scenario):
        spec, monitor = spec_of(scenario), Monitor(progress)
        estimation = Estimation(spec, monitor) if spec.data else None
        study = spec.kind.of(estimation.spec_at(estimation.found.point) if estimation else spec, monitor)
        study.cluster, study.watched = cluster, show is not None
        description = study.describe()
        if show:
            show(description)
        for result in _stages(study, description, plots):
            if estimation and isinstance(study, EquationStudy):
                result = with_fit(result, estimation, study.decides)
            if show:
                show(result)
        return result


def _stages(study: Study, description: Description, plots: bool) -> Iterator[Result]:
    simulation = study.spec.simulation
    result = solved = study.solve(description)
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
        cut = "The time limit was met while drawing, so some plots are coarse or missing."
        yield replace(result, warnings=[*result.warnings, cut])
