"""The one way from a scenario to its result."""

from collections.abc import Callable
from dataclasses import replace

from ..control.monitor import Monitor
from .result import Description, Result
from .scenario import Scenario, located, spec_of

Progress = Callable[[float, str], None]


def run(scenario: Scenario, *, progress: Progress | None = None, plots: bool = True) -> Result:
    """Solve and check a scenario. Bad input raises InputError.

    `progress(done, doing)` is called often, with `done` from 0 to 1; an exception raised in it cancels the run.
    With `plots=False` the plots that need further solving are left out.
    """
    return run_in_stages(scenario, progress, plots, show=lambda _: None)


def run_in_stages(
    scenario: Scenario, progress: Progress | None, plots: bool, show: Callable[[Description | Result], None]
) -> Result:
    """Like `run`, showing each part as soon as it is known.

    First comes the description, then the result, then that result again whenever a slow plot is added or fills in.
    """
    with located(scenario):
        spec = spec_of(scenario)
        study = spec.kind.of(spec, Monitor(progress))
        description = study.describe()
        show(description)
        result = study.solve(description)
        show(result)
        for plot in study.slow_plots() if plots else ():
            result = replace(result, plots=list({one.title: one for one in (*result.plots, plot)}.values()))
            show(result)
        return result
