"""IPOPT on a problem that is a sum of small, repeated pieces.

CasADi differentiates each piece once, and fixed sparse sums place the results. Differentiating the whole problem
would take longer than solving it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
import scipy.sparse

from ..models.arrays import Floats, Ints

# The barrier to start with: far from the optimum, near it, and with the multipliers of a problem much like this one.
COLD, WARM, HOT = 1e-2, 1e-4, 1e-6


@dataclass(frozen=True)
class Piece:
    """`terms` is a column of expressions in `variables` and `data`."""

    variables: ca.SX
    data: ca.SX
    terms: ca.SX

    @cached_property
    def functions(self) -> tuple[ca.Function, ca.Function, ca.Function]:
        """The terms, their Jacobian's nonzeros, and those of the Hessian of their weighted sum."""
        weights, given = ca.SX.sym("weights", self.terms.numel()), [self.variables, self.data]
        hessian = ca.triu(ca.hessian(ca.dot(weights, self.terms), self.variables)[0])
        return (
            ca.Function("terms", given, [ca.densify(self.terms)], {"cse": True}),
            ca.Function("jacobian", given, [ca.jacobian(self.terms, self.variables)], {"cse": True}),
            ca.Function("hessian", [*given, weights], [hessian], {"cse": True}),
        )


@dataclass(frozen=True)
class Use:
    """For each repeat of a piece: its variables and data, and the rows that its terms add to. Row 0 is the cost."""

    piece: Piece
    variables: Ints
    data: Ints
    rows: Ints


class _Watcher(ca.Callback):
    """Calls `tick` at each iteration. An exception cannot cross IPOPT, so it is kept for afterwards."""

    def __init__(self) -> None:
        super().__init__()
        self.tick: Callable[[], None] = lambda: None
        self.error: BaseException | None = None
        self.construct("watcher", {})

    def get_n_in(self) -> int:
        return ca.nlpsol_n_out()

    def get_sparsity_in(self, _: int) -> ca.Sparsity:
        return ca.Sparsity(0, 0)

    def eval(self, _: Any) -> list[int]:
        try:
            self.tick()
        except BaseException as error:
            self.error = error
        return [int(self.error is not None)]


def _gather(values: ca.MX, places: Ints) -> ca.MX:
    return ca.reshape(values[places.ravel().tolist()], places.shape[1], len(places))


def _scatter(values: list[ca.MX], rows: list[Ints], columns: list[Ints], shape: tuple[int, int]) -> ca.MX:
    """A sparse matrix whose entries are the sums of the values that fall on them."""
    keys = np.concatenate([(column * shape[0] + row).ravel() for row, column in zip(rows, columns, strict=True)])
    distinct, target = np.unique(keys, return_inverse=True)
    sums = ca.DM(ca.Sparsity(len(distinct), len(keys), list(range(len(keys) + 1)), target.tolist()), 1.0)
    pattern = scipy.sparse.csc_array((np.ones(len(distinct)), np.divmod(distinct, shape[0])[::-1]), shape)
    sparsity = ca.Sparsity(*shape, pattern.indptr.tolist(), pattern.indices.tolist())
    nonzeros = [ca.sparsity_cast(value, ca.Sparsity.dense(value.nnz())) for value in values if value.nnz()]
    return ca.sparsity_cast(sums @ ca.vertcat(*nonzeros), sparsity) if nonzeros else ca.MX(*shape)


class Nlp:
    def __init__(self, uses: list[Use], variables: int, data: int, rows: int, barrier: float) -> None:
        w, d = ca.MX.sym("w", variables), ca.MX.sym("d", data)
        cost_weight, multipliers = ca.MX.sym("cost_weight"), ca.MX.sym("multipliers", rows - 1)
        parts: list[tuple[list[ca.MX], list[Ints], list[Ints]]] = [([], [], []) for _ in range(3)]
        for use in uses:
            given = [_gather(w, use.variables), _gather(d, use.data)]
            weights = _gather(ca.vertcat(cost_weight, multipliers), use.rows)
            for order, (function, part) in enumerate(zip(use.piece.functions, parts, strict=True)):
                row, column = (np.array(one, dtype=int) for one in function.sparsity_out(0).get_triplet())
                first = (use.variables if order == 2 else use.rows)[:, row]
                second = use.variables[:, column] * (order > 0)
                part[0].append(function.map(len(use.rows))(*given, *[weights] * (order == 2)))
                part[1].append(np.minimum(first, second) if order == 2 else first)
                part[2].append(np.maximum(first, second) if order == 2 else second)
        terms = ca.densify(_scatter(*parts[0], (rows, 1)))
        jacobian, hessian = _scatter(*parts[1], (rows, variables)), _scatter(*parts[2], (variables, variables))
        # Only the last use adds to the cost, so that it and its gradient are cheap.
        last = uses[-1]
        own = last.piece.functions[0](_gather(w, last.variables), _gather(d, last.data))
        cost = own[int(np.flatnonzero(last.rows[0] == 0)[0])]
        self._watcher = _Watcher()
        ipopt = {
            "print_level": 0, "sb": "yes", "tol": 1e-8, "max_iter": 250, "mu_init": barrier, "bound_push": barrier,
            "bound_frac": barrier, "bound_mult_init_method": "mu-based", "bound_relax_factor": 0.0,
            "nlp_scaling_method": "none", "mumps_pivot_order": 0, "mumps_permuting_scaling": 0, "mumps_scaling": 0,
            "min_refinement_steps": 0,
        }  # fmt: skip
        if barrier == HOT:
            pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
            ipopt |= {"warm_start_init_point": "yes", "max_iter": 30} | {f"warm_start_{one}": HOT for one in pushes}
        options = {
            "ipopt": ipopt, "print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True,
            "iteration_callback": self._watcher,
            "jac_g": ca.Function("jac_g", [w, d], [terms[1:], jacobian[1:, :]]),
            "hess_lag": ca.Function("hess_lag", [w, d, cost_weight, multipliers], [hessian]),
        }  # fmt: skip
        self._solver = ca.nlpsol("nlp", "ipopt", {"x": w, "p": d, "f": cost, "g": terms[1:]}, options)

    def solve(
        self, start: dict[str, Floats], data: Floats, bounds: Floats, least: Floats, tick: Callable[[], None]
    ) -> dict[str, Floats] | None:
        """A local optimum with each row between its `least` and 0, in the form of a start; None if none is found.

        A start holds the variables as "x0", and may hold their multipliers "lam_x0" and the rows' "lam_g0".
        """
        self._watcher.tick, self._watcher.error = tick, None
        solution = self._solver(**start, p=data, lbx=bounds[:, 0], ubx=bounds[:, 1], lbg=least, ubg=0)
        if self._watcher.error is not None:
            raise self._watcher.error
        if not self._solver.stats()["success"]:
            return None
        return {f"{name}0": solution[name].full().ravel() for name in ("x", "lam_x", "lam_g")}
