"""The rows, bounds and special constraints that a conflict is made of, and whether some of them can hold."""

import numpy as np
from highspy import HighsModelStatus
from numpy.typing import NDArray
from pyscipopt import Model, Variable
from pyscipopt.scip import Constraint

from localbranch.milp.convert import from_scip, to_scip
from localbranch.milp.problem import Indices, Kind, Problem, Vector
from localbranch.milp.scaling import Units
from localbranch.milp.scip_scaling import row_constraints
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.arrays import run
from localbranch.solvers.highs.calls import load
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Ending
from localbranch.solvers.proofs.gate import Care, care_needed
from localbranch.solvers.scip.solver import Scip

Mask = NDArray[np.bool_]  # over the rows, the lower bounds, the upper bounds and the special constraints

_CANCELLED = 1e-9  # a sum so much smaller than its terms is zero
_WHOLE = 1e-12  # so near that not even a huge M makes a difference


class Members:
    """An indicator is one member with its row. The range of a binary is none, as it is part of its type."""

    def __init__(self, problem: Problem) -> None:
        self.problem, (m, n) = problem, problem.matrix.shape
        copy = self._copy() if problem.special_kinds else None  # its constraints last only as long as it does
        self.other_names = [each.name for each in copy[3]] if copy else []
        binary = problem.kinds == Kind.BINARY
        self._least, self._most = np.where(binary, 0, -np.inf), np.where(binary, 1, np.inf)
        self._least[[column for _, column in problem.slacks]] = 0
        self._ends = [m, m + n, m + 2 * n]
        limiting = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
        others = np.ones(len(self.other_names), dtype=np.bool_)
        self.all = np.concatenate([limiting, problem.lower > self._least, problem.upper < self._most, others])
        self.is_bound = np.repeat([False, True, False], [m, 2 * n, len(others)])

    def split(self, kept: Mask) -> list[Mask]:
        return np.split(kept, self._ends)

    def bounds_of(self, column: int) -> Mask:
        return self.all & np.isin(np.arange(len(self.all)), np.add(self._ends[:2], column))

    def used_by(self, ray: Vector) -> Mask:
        total, terms = ray @ self.problem.matrix, np.abs(ray) @ abs(self.problem.matrix) * _CANCELLED
        others = np.zeros(len(self.other_names), dtype=np.bool_)
        return self.all & np.concatenate([ray != 0, total < -terms, total > terms, others])

    def with_bounds(self, kept: Mask) -> Mask:
        return kept | (self.all & self.is_bound)

    def without_idle_bounds(self, kept: Mask) -> Mask:
        rows, lower, upper, others = self.split(kept)
        used = np.zeros(len(lower), dtype=np.bool_)
        used[self.places(kept)[1]] = True
        return np.concatenate([rows, lower & used, upper & used, others])

    def places(self, kept: Mask) -> tuple[Indices, Indices]:
        """The rows, and the columns that matter to them."""
        rows, matrix = np.flatnonzero(self.split(kept)[0]), self.problem.matrix
        if self._is_special(kept):
            return rows, np.arange(matrix.shape[1])
        used = np.bincount(matrix[rows].indices, minlength=1)
        return rows, np.flatnonzero(used if used.any() else [1])  # a solver needs one

    def limits(self, kept: Mask, rows: Indices, columns: Indices) -> tuple[Vector, Vector, Vector, Vector]:
        """The sides of these rows and the bounds of these columns, with only what is kept."""
        problem, (sides, lower, upper, _) = self.problem, self.split(kept)
        return (
            np.where(sides[rows], problem.row_lower[rows], -np.inf),
            np.where(sides[rows], problem.row_upper[rows], np.inf),
            np.where(lower[columns], problem.lower[columns], self._least[columns]),
            np.where(upper[columns], problem.upper[columns], self._most[columns]),
        )

    def part(self, kept: Mask) -> Problem:
        """What is kept, without an objective."""
        problem, (rows, columns) = self.problem, self.places(kept)
        limits = self.limits(kept, rows, columns)
        if self._is_special(kept):
            return self._special_part(kept, *limits[2:])
        return Problem(
            problem.sense,
            np.zeros(len(columns)),
            problem.matrix[rows][:, columns],
            *limits,
            kinds=np.where(problem.is_integer, problem.kinds, np.int8(Kind.CONTINUOUS))[columns],
            names=[problem.names[column] for column in columns.tolist()],
            row_names=[problem.row_names[row] for row in rows.tolist()],
            given_units=Units(problem.units.rows[rows], problem.units.columns[columns], 1.0),
        )

    def is_infeasible(self, kept: Mask, clock: Clock, seconds: float, nodes: int) -> bool | None:
        """None unless there is a checked solution, or a proof that passes the gate."""
        part = self.part(kept)
        if part.special_kinds or care_needed(part) is not Care.USUAL:
            with Scip(part) as scip:
                scip.model.setParam("limits/totalnodes", nodes)
                answer = scip.solve(clock, seconds, prove=True)
        else:
            highs = Highs(part)
            highs.options["mip_max_nodes"] = nodes
            answer = highs.solve(clock, seconds)
        return False if answer.solution else answer.ending is Ending.SOLVED or None

    def is_lp(self, kept: Mask) -> bool:
        return not self._is_special(kept) and not self.problem.is_integer[self.places(kept)[1]].any()

    def _is_special(self, kept: Mask) -> bool:
        return bool(kept[self._ends[2] :].any() or any(kept[row] for row, _ in self.problem.slacks))

    def _special_part(self, kept: Mask, lower: Vector, upper: Vector) -> Problem:
        (model, variables, rows, others), (kept_rows, _, _, kept_others) = self._copy(), self.split(kept)
        dropped = [
            each for each, stays in zip(rows + others, [*kept_rows, *kept_others], strict=True) if not stays
        ]
        gone = {each.ptr() for each in dropped}
        for each in model.getConss(transformed=False):
            if each.getConshdlrName() == "indicator" and model.getLinearConsIndicator(each).ptr() in gone:
                model.delCons(each)
        for each in dropped:
            model.delCons(each)
        for variable, least, most in zip(variables, lower.tolist(), upper.tolist(), strict=True):
            model.chgVarLb(variable, max(least, -model.infinity()))
            model.chgVarUb(variable, min(most, model.infinity()))
        model.setObjective(0)
        return from_scip(model)

    def _copy(self) -> tuple[Model, list[Variable], list[Constraint], list[Constraint]]:
        model, variables = to_scip(self.problem)
        rows = list(row_constraints(self.problem, model))
        taken = {each.ptr() for each in rows}
        others = [
            each
            for each in model.getConss(transformed=False)
            if each.ptr() not in taken and each.getConshdlrName() != "indicator"
        ]
        return model, variables, rows, others


class WarmLp:
    """The LP relaxation of `kept` and of its parts. Each solve goes on from the last one's basis."""

    def __init__(self, members: Members, kept: Mask, clock: Clock) -> None:
        self._members, self._clock, part = members, clock, members.part(kept)
        self._places, self._units, self._integers = members.places(kept), part.units, part.integers
        self._highs = load(part, np.zeros(len(part.costs)), {"solver": "simplex", "presolve": "off"})
        self._limits = self._scaled_limits(kept)

    def is_infeasible(self, kept: Mask) -> bool | None:
        """None if its solution is not whole where it must be."""
        highs, old, new = self._highs, self._limits, self._scaled_limits(kept)
        for change, before, after in zip(
            (highs.changeRowBounds, highs.changeColBounds), old, new, strict=True
        ):
            for index in np.flatnonzero((before != after).any(axis=0)).tolist():
                change(index, *after[:, index])
        self._limits, status = new, run(highs, self._clock, np.inf)
        if status != HighsModelStatus.kOptimal:
            return status == HighsModelStatus.kInfeasible or None
        whole = (
            np.array(highs.getSolution().col_value)[self._integers] if self._integers.size else np.zeros(0)
        )
        return False if (np.abs(whole - whole.round()) <= _WHOLE).all() else None

    def _scaled_limits(self, kept: Mask) -> tuple[np.ndarray, np.ndarray]:
        limits = self._members.limits(kept, *self._places)
        return np.array(limits[:2]) / self._units.rows, np.array(limits[2:]) / self._units.columns
