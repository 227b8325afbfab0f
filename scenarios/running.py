"""The one way from a scenario to its result."""

from collections.abc import Callable
from dataclasses import replace

from ..control.monitor import Monitor, OutOfTime
from .methods import compare_methods
from .result import Description, Result
from .scenario import Scenario, located, spec_of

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
        spec = spec_of(scenario)
        study = spec.kind.of(spec, Monitor(progress))
        study.cluster, study.watched = cluster, show is not None
        show = show or (lambda _: None)
        description = study.describe()
        show(description)
        result = solved = study.solve(description)
        for result in study.replay(solved):
            show(result)
        if result is solved:
            show(result)
        if spec.simulation.compare_methods and len(study.methods) > 1:
            show(result := compare_methods(study, result))
        try:
            with study.monitor.limited(spec.simulation.time_limit):
                for plot in study.slow_plots() if plots else ():
                    result = replace(result, plots=list({one.title: one for one in (*result.plots, plot)}.values()))
                    show(result)
        except OutOfTime:
            cut = "The time limit was met while drawing, so some plots are coarse or missing."
            show(result := replace(result, warnings=[*result.warnings, cut]))
        return result
