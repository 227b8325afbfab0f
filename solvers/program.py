"""A System's CasADi instructions, as arrays that one cached kernel can execute at once, with nothing to compile."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from casadi import (
    OP_ADD, OP_AND, OP_CONSTPOW, OP_COS, OP_DIV, OP_EQ, OP_EXP, OP_FABS, OP_FMAX, OP_FMIN, OP_IF_ELSE_ZERO, OP_INV,
    OP_LE, OP_LOG, OP_LT, OP_MUL, OP_NE, OP_NEG, OP_NOT, OP_OR, OP_POW, OP_SIGN, OP_SIN, OP_SQ, OP_SQRT, OP_SUB,
    OP_TWICE,
)  # fmt: skip
from numpy.typing import NDArray

from ..models.arrays import Floats
from ..models.system import System
from ..models.translate import stack
from .kernels import inner

# The routines. START gives the initial state, the gates' times, the lags and the limits' bounds, and also does all
# the arithmetic that needs only the parameters. Adding JACOBIAN to a routine gives that of its derivatives.
START, RATE, GUARDS, WATCHED, FINAL, SERIES = range(6)
JACOBIAN = 6

_KNOWN = {
    OP_ADD, OP_AND, OP_CONSTPOW, OP_COS, OP_DIV, OP_EQ, OP_EXP, OP_FABS, OP_FMAX, OP_FMIN, OP_IF_ELSE_ZERO, OP_INV,
    OP_LE, OP_LOG, OP_LT, OP_MUL, OP_NE, OP_NEG, OP_NOT, OP_OR, OP_POW, OP_SIGN, OP_SIN, OP_SQ, OP_SQRT, OP_SUB,
    OP_TWICE,
}  # fmt: skip


class Program(NamedTuple):
    """It acts on `memory`: the System's inputs in their order, then constants and results."""

    code: NDArray[np.uint32]  # operation, result, first and second operand
    results: NDArray[np.uint32]  # place in memory, row, and for a Jacobian the input that is its column
    routines: NDArray[np.uint32]  # the span of each in `code`, then in `results`
    memory: Floats
    states: int
    schedules: int
    gates: int
    switches: int
    delays: int
    parameters: int


@lru_cache(maxsize=32)
def program_of(system: System, varied: tuple[int, ...] | None = None) -> Program:
    """With `varied`, the indices of some parameters, it also has Jacobians by those and by whatever moves."""
    count, first_parameter = system.inputs.numel(), system.inputs.numel() - system.p.numel()
    start = stack([system.initial, system.gate_times, system.lags, system.bounds])
    routines = [ca.densify(one) for one in (start, system.rate, system.guards, system.watched, system.final)]
    routines.append(ca.densify(system.series))
    columns = np.arange(count)
    if varied is not None:
        first_gate = 1 + system.x.numel() + system.u.numel()
        delayed = range(first_parameter - system.delayed.numel(), first_parameter)
        columns = np.array([*range(first_gate), *delayed, *(first_parameter + i for i in varied)])
        routines += [ca.jacobian(one, system.inputs[columns.tolist()]) for one in routines]

    assembler = _Assembler(count, first_parameter)
    results: list[tuple[int, int, int]] = []
    spans = []
    for routine in routines:
        code_start, results_start = len(assembler.moving), len(results)
        rows, cols = routine.sparsity().get_triplet()
        results += zip(assembler.add(system.inputs, routine), rows, columns[cols].tolist(), strict=True)
        spans.append([code_start, len(assembler.moving), results_start, len(results)])
    table = np.array(spans) + [len(assembler.static), len(assembler.static), 0, 0]
    table[START, 0] = 0
    return Program(
        np.array(assembler.static + assembler.moving, dtype=np.uint32).reshape(-1, 4),
        np.array(results, dtype=np.uint32).reshape(-1, 3),
        table.astype(np.uint32),
        np.array(assembler.memory),
        *(one.numel() for one in (system.x, system.u, system.gates, system.switches, system.delayed, system.p)),
    )


class _Assembler:
    """Gives each distinct value one place in memory, so that loads, stores and repeated work all vanish."""

    def __init__(self, inputs: int, first_parameter: int) -> None:
        self.memory = [0.0] * inputs
        self.moves = [place < first_parameter for place in range(inputs)]
        self.static: list[tuple[int, int, int, int]] = []
        self.moving: list[tuple[int, int, int, int]] = []
        self._static_places: dict[Any, int] = {}

    def _place(self, value: float, moves: bool) -> int:
        self.memory.append(value)
        self.moves.append(moves)
        return len(self.memory) - 1

    def add(self, inputs: ca.SX, routine: ca.SX) -> list[int]:
        """Returns the place of each of the routine's nonzeros."""
        function = ca.Function("routine", [inputs], [routine])
        places, registers, moving_places = [0] * routine.nnz(), {}, {}
        for i in range(function.n_instructions()):
            op, reads, writes = (
                function.instruction_id(i),
                function.instruction_input(i),
                function.instruction_output(i),
            )
            if op == ca.OP_INPUT:
                registers[writes[0]] = reads[1]
            elif op == ca.OP_OUTPUT:
                places[writes[1]] = registers[reads[0]]
            elif op == ca.OP_CONST:
                value = function.instruction_constant(i)
                if value not in self._static_places:
                    self._static_places[value] = self._place(value, False)
                registers[writes[0]] = self._static_places[value]
            elif op in _KNOWN:
                key = op, first, second = op, registers[reads[0]], registers[reads[-1]]
                moves = self.moves[first] or self.moves[second]
                known, code = (moving_places, self.moving) if moves else (self._static_places, self.static)
                if key not in known:
                    known[key] = self._place(0.0, moves)
                    code.append((op, known[key], first, second))
                registers[writes[0]] = known[key]
            else:
                raise NotImplementedError(f"CasADi operation {op}")
        return places


@inner
def _rare(op: int, a: float, b: float) -> float:
    if op == OP_EXP:
        return math.exp(a)
    if op == OP_IF_ELSE_ZERO:
        return b if a != 0.0 else 0.0
    if op == OP_POW or op == OP_CONSTPOW:  # noqa: SIM109 - numba makes a jump table of plain comparisons
        return a**b
    if op == OP_LOG:
        return np.log(a)
    if op == OP_SQRT:
        return np.sqrt(a)
    if op == OP_SIN:
        return np.sin(a)
    if op == OP_COS:
        return np.cos(a)
    if op == OP_FABS:
        return abs(a)
    if op == OP_FMIN:
        return a if a < b or a != a else b  # unlike C's, these two never hide a NaN
    if op == OP_FMAX:
        return a if a > b or a != a else b
    if op == OP_SIGN:
        return np.sign(a)
    if op == OP_LT:
        return 1.0 * (a < b)
    if op == OP_LE:
        return 1.0 * (a <= b)
    if op == OP_EQ:
        return 1.0 * (a == b)
    if op == OP_NE:
        return 1.0 * (a != b)
    if op == OP_NOT:
        return 1.0 * (a == 0.0)
    if op == OP_AND:
        return 1.0 * (a != 0.0 and b != 0.0)
    return 1.0 * (a != 0.0 or b != 0.0)


@inner
def execute(code: NDArray[np.uint32], start: int, stop: int, memory: Floats) -> None:
    for i in range(start, stop):
        op, a, b = code[i, 0], memory[code[i, 2]], memory[code[i, 3]]
        if op == OP_MUL:
            value = a * b
        elif op == OP_ADD:
            value = a + b
        elif op == OP_SUB:
            value = a - b
        elif op == OP_DIV:
            value = a / b
        elif op == OP_SQ:
            value = a * a
        elif op == OP_NEG:
            value = -a
        elif op == OP_TWICE:
            value = a + a
        elif op == OP_INV:
            value = 1.0 / a
        else:
            value = _rare(op, a, b)
        memory[code[i, 1]] = value


@inner
def call(program: Program, routine: int, memory: Floats, out: Floats) -> None:
    """Run a routine on the inputs now in memory."""
    spans = program.routines
    execute(program.code, spans[routine, 0], spans[routine, 1], memory)
    for i in range(spans[routine, 2], spans[routine, 3]):
        out[program.results[i, 1]] = memory[program.results[i, 0]]


@inner
def rows_of(program: Program, routine: int) -> int:
    return int(np.int64(program.routines[routine, 3]) - np.int64(program.routines[routine, 2]))


@inner
def start(program: Program, parameters: Floats, memory: Floats, out: Floats) -> None:
    """Ready the memory for a run with these parameters; `out` takes the results of START."""
    first = 1 + program.states + program.schedules + program.gates + program.switches + program.delays
    for i in range(program.parameters):
        memory[first + i] = parameters[i]
    call(program, START, memory, out)
