"""A nonlinear program with named constraints, solved by IPOPT through CasADi."""

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ..errors import InputError, SolverError
from ..hydrology.water_year import Floats
from ..results.figures import amount

#: A column of CasADi's symbols, or of numbers.
Expression = Any

MOST_ITERATIONS = 500
_IPOPT = {
    "tol": 1e-6,
    "print_level": 0,
    "sb": "yes",
    "acceptable_iter": 0,  # so that nothing short of convergence counts
    "constr_viol_tol": 1e-8,
    "obj_scaling_factor": 1000,
    "honor_original_bounds": "yes",
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
}
#: How IPOPT ends when CasADi has caught Ctrl-C, within an iteration or between two.
_INTERRUPTED = ("NonIpopt_Exception_Thrown", "User_Requested_Stop")
_BROKEN = 1e-6  # of a limit's own size


@dataclass(frozen=True)
class Rows:
    """Constraints that are divided by `size`. A limit has a `name`, and a balance has none."""

    rows: slice
    size: float
    name: str = ""
    unit: str = ""
    #: What each row is for, such as a year.
    places: tuple[str, ...] = ()


@dataclass(frozen=True)
class Solution:
    symbols: Expression
    values: Floats
    #: Gain in the objective for each unit added to each constraint.
    prices: Floats

    def of(self, expressions: list[Expression]) -> list[Floats]:
        found = ca.Function("found", [self.symbols], [ca.SX(own) for own in expressions]).call([self.values])
        return [own.full().ravel() for own in found]

    def price(self, rows: Rows) -> Floats:
        return self.prices[rows.rows] / rows.size


class Program:
    def __init__(self) -> None:
        self._variables: list[tuple[Expression, Floats]] = []  # with their lowest, highest and first values
        self._constraints: list[Expression] = []
        self._is_open: list[bool] = []  # whether each row may be above zero
        self.limits: list[Rows] = []

    def variable(
        self, count: int, size: float, low: Any = 0.0, high: Any = np.inf, start: Any = None
    ) -> Expression:
        """`size` is how large it is likely to be."""
        first = np.clip(0.1 * size if start is None else start, low, high)
        bounds = np.array([np.broadcast_to(own, count) for own in (low, high, first)]) / size
        self._variables.append((ca.SX.sym("x", count), bounds))
        return size * self._variables[-1][0]

    def balance(self, surplus: Expression, size: float) -> Rows:
        """What comes in less what goes out, which must be nothing."""
        return Rows(self._add(surplus / size, False), size)

    def limit(
        self, name: str, spare: Expression, size: float, unit: str, places: list[str], exact: bool = False
    ) -> Rows:
        """What is left to spare, which must not be negative, nor if it is `exact` positive."""
        self.limits.append(Rows(self._add(spare / size, not exact), size, name, unit, tuple(places)))
        return self.limits[-1]

    def rule(self, spare: Expression, size: float) -> None:
        """The same, for what nobody could ease, and so is never named."""
        self._add(spare / size, True)

    def _add(self, rows: Expression, is_open: bool) -> slice:
        first = len(self._is_open)
        self._constraints.append(ca.SX(rows))
        self._is_open += [is_open] * self._constraints[-1].numel()
        return slice(first, len(self._is_open))

    def larger(self, first: Expression, second: Expression, rounding: float) -> Expression:
        """Within half of `rounding` where the two are equal, and ever nearer as they part."""
        return (first + second + ca.sqrt((first - second) ** 2 + rounding**2)) / 2

    def smaller(self, first: Expression, second: Expression, rounding: float) -> Expression:
        return -self.larger(-first, -second, rounding)

    def maximise(self, objective: Expression, size: float, source: str) -> Solution:
        x, constraints = ca.vertcat(*(own for own, _ in self._variables)), ca.vertcat(*self._constraints)
        bounds = np.hstack([own for _, own in self._variables])
        found, status = self._solve(x, bounds, -objective / size, constraints)
        if status != "Solve_Succeeded":
            self._name_conflict(x, bounds, constraints, source)
            raise SolverError(f"{source}: the solver found no plan ({status}), nor any limits to blame")
        return Solution(x, found["x"].full().ravel(), -size * found["lam_g"].full().ravel())

    def _solve(
        self, x: Expression, bounds: Floats, cost: Expression, constraints: Expression
    ) -> tuple[Any, str]:
        options: dict[str, Any] = {
            "ipopt": _IPOPT | {"max_iter": MOST_ITERATIONS},
            "print_time": False,
            "show_eval_warnings": False,
        }
        solver, (low, high, start) = (
            ca.nlpsol("plan", "ipopt", {"x": x, "f": cost, "g": constraints}, options),
            bounds,
        )
        found = solver(x0=start, lbx=low, ubx=high, lbg=0, ubg=np.where(self._is_open, np.inf, 0))
        if (status := solver.stats()["return_status"]) in _INTERRUPTED:
            raise KeyboardInterrupt
        return found, status

    def _name_conflict(self, x: Expression, bounds: Floats, constraints: Expression, source: str) -> None:
        """Break the limits as little as possible. Those that then have a price are the ones in conflict."""
        slack = ca.SX.sym("slack", count := len(self._is_open))
        may_break = np.zeros(count, bool)
        for limit in self.limits:
            may_break[limit.rows] = True
        own_bounds = np.array([np.zeros(count), np.where(may_break, np.inf, 0), may_break])
        found, status = self._solve(
            ca.vertcat(x, slack), np.hstack([bounds, own_bounds]), ca.sum1(slack), constraints + slack
        )
        lacks, prices = found["x"].full().ravel()[-count:], -found["lam_g"].full().ravel()
        if status != "Solve_Succeeded" or lacks.max() < _BROKEN:
            return
        broken, held = [], []
        for limit in self.limits:
            if (lack := lacks[limit.rows]).max() >= _BROKEN:
                where = limit.places[lack.argmax()]
                broken.append(
                    f"{limit.name} (short by up to {amount(limit.size * lack.max())} {limit.unit}, {where})"
                )
            elif prices[limit.rows].max() > 1e-4:
                held.append(limit.name)
        others = (
            f" while also keeping {_listed(held)}" if held else " with the water and works that there are"
        )
        raise InputError(f"{source}: no plan can keep {_listed(broken)}{others}")


def _listed(names: list[str], most: int = 8) -> str:
    return "; ".join(names[:most]) + f"; and {len(names) - most} more" * (len(names) > most)
