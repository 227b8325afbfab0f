"""Many parameter sets of one model, with no Python between the runs."""

from dataclasses import replace

import numpy as np

from ..models.arrays import Floats
from ..models.system import System
from .integrator import DONE, integrate
from .kernels import kernel
from .program import FINAL, ROWS, START, WATCHED, Program, call, compiled, load
from .record import Record, find_peaks, restore
from .simulation import LEAST_STEPS, Inputs, empty_record, simulate
from .tableaus import DORMAND_PRINCE, Tableau
from .threads import cores, pool


@kernel
def _run_all(
    program: Program, method: Tableau, sets: Floats, knots: Floats, levels: Floats, horizon: float, tolerance: float,
    record: Record, final: Floats, peaks: Floats, done: Floats,
) -> None:  # fmt: skip
    memory, edges, values = np.zeros(program.memory), np.zeros(2), np.zeros((6, peaks.shape[1]))
    edges[1] = horizon
    for i in range(len(sets)):
        longest = horizon / LEAST_STEPS
        # A step longer than a lag must be repeated until it settles, which costs as much as four shorter ones.
        load(program, sets[i], memory)
        call(program, START, memory, record.start)
        for lag in record.start[program.states + program.gates :][: program.delays]:
            if lag > horizon / (4 * LEAST_STEPS):
                longest = min(longest, lag)
        ending, steps, _ = integrate(
            program, method, sets[i], knots, levels, horizon, tolerance, longest, record, memory
        )
        if ending == DONE:
            done[i] = 1.0
            restore(program, record, steps, steps - 1, 0.0, memory)
            call(program, FINAL, memory, final[i])
            if peaks.shape[1]:
                find_peaks(program, record, steps, memory, edges, peaks[i], values)


def simulate_many(
    system: System, inputs: Inputs, sets: Floats, tolerance: float, with_peaks: bool = True
) -> tuple[Floats, Floats]:
    """For each row of parameters, the final results and the peak of each watched row; NaN where a run fails."""
    code, count = compiled(system), len(sets)
    final, done = np.zeros((count, system.final.numel())), np.zeros(count)
    peaks = np.zeros((count, code.program.routines[WATCHED, ROWS] * with_peaks, 1, 3))

    def run(part: slice) -> None:
        record = empty_record(code.program, min(8192, 1_000_000 // code.program.states))
        _run_all(
            code.program, DORMAND_PRINCE, sets[part], inputs.knots, inputs.levels, float(inputs.horizon), tolerance,
            record, final[part], peaks[part], done[part],
        )  # fmt: skip

    size = max(8, -(-count // (4 * cores())))
    list(pool().map(run, [slice(first, first + size) for first in range(0, count, size)]))
    for i in np.flatnonzero(done == 0):  # stiff, very long, or failed
        trajectory = simulate(system, replace(inputs, parameters=sets[i]), tolerance)
        final[i], peaks[i] = trajectory.final, trajectory.peaks()[: peaks.shape[1]]
    return final, peaks[:, :, 0, 0]
