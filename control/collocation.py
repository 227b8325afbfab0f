"""Direct collocation at Radau points: the fast method for schedules, on a model without delays or switches."""

import threading
from collections.abc import Callable
from functools import lru_cache

import casadi as ca
import numpy as np

from ..models.arrays import Floats, Ints
from ..models.system import System
from ..solvers.simulation import simulate
from . import interior_point
from .ipopt import Ipopt
from .mesh import resolving
from .newton_system import NewtonSystem
from .nlp import COLD, HOT, WARM, Nlp, Piece, Point, Use
from .policy import Policy
from .problem import ROUGH, Problem

_POINTS = np.array(ca.collocation_points(3, "radau"))
_SLOPES, _, _WEIGHTS = (np.array(one) for one in ca.collocation_coeff(_POINTS.tolist()))
_MOST_STATES = 48  # factorising grows with the cube of coupled states: at 122, shooting is far faster
_MOST_DENSE = 16  # coupled states, up to which our own interior-point method is tried before IPOPT
_LOCK = threading.Lock()  # the solvers are kept and shared, and each can do one solve at a time


def suits(problem: Problem) -> bool:
    system = problem.system
    chosen = system.p[[choice.index for choice in problem.choices]]
    moving_gates = bool(problem.choices) and ca.depends_on(system.gate_times, chosen)
    crowded = system.state_count > _MOST_STATES
    return not (system.delayed.numel() or system.switches.numel() or moving_gates or crowded)


class _Pieces:
    """The start, one interval and the end.

    States that feed nothing back are only summed, and those that nothing reads are dropped. The shared variables are
    the single values and two ceilings: over the peak cost, and over every excess while the limits are sought.
    """

    def __init__(self, system: System, chosen: tuple[int, ...]) -> None:
        always = [i for i, limit in enumerate(system.constraints) if limit.timing == "always"]
        once = [i for i, limit in enumerate(system.constraints) if limit.timing != "always"]
        path_rows = [system.constraints[i].row for i in always] + ([system.peak_cost[1]] if system.peak_cost else [])
        path = system.watched[path_rows, 0]
        ends = system.final[[system.constraints[i].row for i in once], 0]
        cost = ca.sum1(system.final[list(system.cost_rows.values()), 0])

        def read_by(*parts: ca.SX) -> list[int]:
            return np.flatnonzero(ca.which_depends(ca.vertcat(*parts), system.x, 1, False)).tolist()

        kept: list[int] = []
        needed = read_by(path, system.rate[read_by(cost, ends), 0])
        while kept != needed:
            kept, needed = needed, sorted({*needed, *read_by(system.rate[needed, 0])})
        self.kept, self.summed = kept, [i for i in read_by(cost, ends) if i not in kept]
        self.paths, self.ends = path.numel(), ends.numel()

        sym = ca.SX.sym
        scales, sizes, aims = sym("scales", system.x.numel()), sym("sizes", len(system.constraints) + 1), sym("aims", 2)
        lower, span = sym("lower", system.u.numel() + len(chosen)), sym("span", system.u.numel() + len(chosen))
        late, today = sym("late"), sym("today", system.x.numel())  # a plan that starts late, and the state then
        common = ca.vertcat(system.p, scales, sizes, aims, lower, span, late, today)
        u, shared, t, h = sym("u", system.u.numel()), sym("shared", len(chosen) + 2), sym("t"), sym("h")
        decided = lower + span * ca.vertcat(u, shared[: len(chosen), 0])
        p = ca.SX(system.p)
        p[list(chosen), 0] = decided[u.numel() :, 0]
        peak, excess, cost_size = shared[-2], shared[-1], sizes[-1]
        model = ca.Function(
            "model", [system.t, system.x, system.u, system.gates, system.p],
            [system.rate, path, ends, cost, system.initial],
        )  # fmt: skip

        def at(time: ca.SX, states: ca.SX, totals: ca.SX | int = 0) -> tuple[ca.SX, ...]:
            x = ca.SX.zeros(system.x.numel())
            x[self.kept, 0], x[self.summed, 0] = states, totals
            return model(time, x * scales, decided[: u.numel(), 0], system.gates, p)

        def margins(values: ca.SX) -> ca.SX:
            return ca.vertcat(
                values[: len(always), 0] / sizes[always, 0] - excess, values[len(always) :, 0] / cost_size - peak
            )

        x, totals = sym("x", len(self.kept), 4), sym("totals", len(self.summed))
        values = [at(t + fraction * h, x[:, j]) for j, fraction in enumerate((0.0, *_POINTS))]
        rates = ca.horzcat(*(one[0] / scales for one in values[1:]))
        # A limit on states alone was already imposed at the end of the interval before.
        first = 0 if ca.depends_on(path, ca.vertcat(system.u, system.gates)) else 1
        self.samples = 4 - first
        terms = [ca.vec(x @ _SLOPES - h * rates[self.kept, :]), *(margins(one[1]) for one in values[first:])]
        self.interval = Piece(
            ca.vertcat(ca.vec(x), u, shared), ca.vertcat(t, h, system.gates, common),
            ca.vertcat(*terms, h * rates[self.summed, :] @ _WEIGHTS),
        )  # fmt: skip

        _, _, end_excess, end_cost, initial = at(t + h, x[:, 3], totals)
        initial = (late * today + (1 - late) * initial) / scales
        objective = aims[0] * (end_cost / cost_size + peak) + aims[1] * excess
        self.boundary = Piece(
            ca.vertcat(x[:, 0], x[:, 3], totals, u, shared), self.interval.data,
            ca.vertcat(
                x[:, 0] - initial[self.kept, 0], initial[self.summed, 0] - totals,
                end_excess / sizes[once, 0] - excess, objective,
            ),
        )  # fmt: skip


@lru_cache(maxsize=8)
def _pieces(system: System, chosen: tuple[int, ...]) -> _Pieces:
    return _Pieces(system, chosen)


@lru_cache(maxsize=8)
def _solved(system: System, chosen: tuple[int, ...]) -> dict[object, Point]:
    """The last few solutions, by mesh. After an edit, their multipliers save most of the iterations."""
    return {}


class _Counter:
    """Hands out the next places in a vector."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, *shape: int) -> Ints:
        first, self.count = self.count, self.count + int(np.prod(shape))
        return np.arange(first, self.count).reshape(shape)


@lru_cache(maxsize=16)
def _transcribe(system: System, chosen: tuple[int, ...], cell_bytes: bytes) -> Nlp:
    """The cells say which level each schedule takes in each interval."""
    pieces, cells = _pieces(system, chosen), np.frombuffer(cell_bytes, int).reshape(-1, system.u.numel())
    count, kept, summed = len(cells), len(pieces.kept), len(pieces.summed)
    variables, data, rows = _Counter(), _Counter(), _Counter()
    x, totals = variables(3 * count + 1, kept), variables(summed)
    u, shared = variables(cells.max() + 1)[cells], variables(len(chosen) + 2)
    own = data(count, 2 + system.gates.numel())
    interval_data = _beside(own, data(pieces.interval.data.numel() - own.shape[1]))
    objective, starts, sums, residuals = rows(1), rows(kept), rows(summed), rows(count, 3 * kept)
    equalities = rows.count
    paths, ends = rows(count, pieces.samples * pieces.paths), rows(pieces.ends)
    states = np.hstack([x[:-1:3], x[1:].reshape(count, 3 * kept)])
    uses = [
        Use(pieces.interval, _beside(states, u, shared), interval_data, _beside(residuals, paths, sums)),
        Use(
            pieces.boundary, _beside(x[:1], x[-1], totals, u[-1], shared), interval_data[-1:],
            _beside(starts[None], sums, ends, objective),
        ),
    ]  # fmt: skip
    return Nlp(uses, variables.count, data.count, rows.count, equalities)


_newton_system, _ipopt = lru_cache(maxsize=16)(NewtonSystem), lru_cache(maxsize=16)(Ipopt)


def _solve(
    nlp: Nlp, small: bool, starts: dict[float, Point], data: Floats, bounds: Floats, tick: Callable[[], None]
) -> Point | None:
    """By the quickest way that succeeds. `starts` go by their barriers."""
    for barrier, start in starts.items() if small else ():
        (system := _newton_system(nlp)).load(data)
        if found := interior_point.solve(system, start, bounds, barrier, tick):
            return found
    for barrier, start in starts.items():
        if found := _ipopt(nlp, barrier).solve(start, data, bounds, tick):
            return found
    return None


def _beside(first: Ints, *others: Ints) -> Ints:
    return np.hstack([first, *(np.broadcast_to(one, (len(first), one.shape[-1])) for one in others)])


def collocate(
    problem: Problem, start: Policy, mesh: Floats, barrier: float, seek_limits: bool = False
) -> Policy | None:
    """Optimise the levels of `start` and its single values, or None on failure.

    `mesh` must hold every edge of the schedules and every gate. `barrier` says how near `start` is.
    """
    system, decisions = problem.system, problem.channels + problem.choices
    chosen = tuple(choice.index for choice in problem.choices)
    run = simulate(system, start.inputs(problem.horizon)[0], ROUGH)
    if run.failure:
        return None
    mesh = resolving(problem, mesh)
    middles, lengths = (mesh[:-1] + mesh[1:]) / 2, np.diff(mesh)
    counts = [len(steps.levels) for steps in start.schedules]
    cells = np.column_stack([np.searchsorted(steps.edges[1:-1], middles) for steps in start.schedules])
    cells += np.cumsum([0, *counts[:-1]])

    scales = np.maximum(np.abs(run.states).max(axis=0), np.abs(problem.idle.trajectory.states).max(axis=0) / 10)
    scales = np.where(scales > 0, scales, scales.max() or 1.0)
    peak = run.peak(system.peak_cost[1])[0] if system.peak_cost else 0.0
    cost_size = abs(run.final[list(system.cost_rows.values())].sum() + peak) or abs(problem.idle.cost) or 1.0
    lower, span = np.array([[one.lower, one.upper - one.lower] for one in decisions]).T
    # The cost is weighted so that each level's slope is near 1, whatever the mesh.
    aims = sum(counts) * np.array([1e-4, 1.0] if seek_limits else [1.0, 0.0])
    sizes = [*(problem.limit_sizes if system.constraints else ()), cost_size]
    own = np.column_stack([mesh[:-1], lengths, middles[:, None] >= run.gate_times])
    today = np.append(problem.start > 0, run.states_at(mesh[:1]))
    data = np.concatenate([own.ravel(), start.parameters, scales, sizes, aims, lower, span, today])

    owners = np.append(np.repeat(np.arange(len(counts)), counts), len(counts) + np.arange(len(chosen)))
    places = np.concatenate([*start.places[1], np.array(chosen, int)])
    fractions = (start.numbers[places] - lower[owners]) / np.where(span > 0, span, 1.0)[owners]
    pieces = _pieces(system, chosen)
    states = run.states_at(np.append(mesh[0], mesh[:-1, None] + lengths[:, None] * _POINTS)) / scales
    free = np.concatenate([states[:, pieces.kept].ravel(), states[-1, pieces.summed]])
    excess = problem.evaluate(start, ROUGH).violation if seek_limits else 0.0
    guess = np.concatenate([free, fractions, [peak / cost_size, excess]])
    ceilings = np.array([[-np.inf, np.inf] if system.peak_cost else [0, 0], [-1e-3, np.inf] if seek_limits else [0, 0]])
    bounds = np.vstack([np.tile([-np.inf, np.inf], (len(free), 1)), np.tile([0.0, 1.0], (len(places), 1)), ceilings])
    floors = np.full(states.shape, -np.inf)
    for name in problem.equations.positive:
        floors[:, system.state_rows[name]] = 0.0
    bounds[: len(states) * len(pieces.kept), 0] = floors[:, pieces.kept].ravel()
    with _LOCK:
        solved, key = _solved(system, chosen), (mesh.tobytes(), cells.tobytes(), seek_limits)
        starts = {HOT: solved[key]._replace(variables=guess)} if barrier == HOT and key in solved else {}
        starts |= {one: Point(guess) for one in (WARM, COLD) if one >= barrier}
        nlp, small = _transcribe(system, chosen, cells.tobytes()), len(pieces.kept) <= _MOST_DENSE
        found = _solve(nlp, small, starts, data, bounds, problem.monitor.tick)
        if found is None:
            return None
        solved[key] = found
        if len(solved) > 12:
            del solved[next(iter(solved))]
    numbers = start.numbers
    numbers[places] = lower[owners] + span[owners] * found.variables[len(free) : -2].clip(0, 1)
    return start.with_numbers(numbers)
