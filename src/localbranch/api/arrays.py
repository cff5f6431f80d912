"""`solve` for a model that a modelling tool hands over as arrays."""

import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from localbranch.api.display import plain_progress, summary
from localbranch.api.options import Options, as_path
from localbranch.api.result import Result
from localbranch.api.solver import Solver
from localbranch.errors import InputError, suggestion
from localbranch.formats.draft import Draft, Entries, to_problem
from localbranch.formats.model import write_model
from localbranch.formats.special import SpecialConstraints
from localbranch.formats.text import TextError
from localbranch.milp.problem import Problem, Sense, Status, Vector

_OF_SOLVE = ("time_limit", "gap", "threads", "seed", "method", "models", "family", "distance", "on_solution")
OPTIONS = (*_OF_SOLVE, "save_model")
_LONGEST_NAME = 240  # SCIP writes none above 255

Terms = Iterable[tuple[int, float]]  # columns and their coefficients


class End(Enum):
    """Why a run ended. Each tool has its own words for these."""

    OPTIMAL = auto()
    GAP = auto()
    TIME_LIMIT = auto()
    INTERRUPTED = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    GAVE_UP = auto()


@dataclass(frozen=True)
class Solved:
    end: End
    x: Vector | None  # by column
    result: Result
    ctrl_c: KeyboardInterrupt | None = None

    def raise_ctrl_c(self) -> None:
        """For a tool to call once it has put the best solution so far into the user's model."""
        if self.ctrl_c:
            raise self.ctrl_c

    @property
    def message(self) -> str:
        return "; ".join([self.result.status, *self.result.notes])


@dataclass
class Rows:
    """A matrix and its sides, for the tools that hold a model row by row."""

    names: list[str] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    _starts: list[int] = field(default_factory=lambda: [0])
    _terms: list[tuple[int, float]] = field(default_factory=list)

    def add(self, name: str, terms: Terms, lower: float | None, upper: float | None) -> None:
        self.names.append(name)
        self.lower.append(-math.inf if lower is None else lower)
        self.upper.append(math.inf if upper is None else upper)
        self._terms += terms
        self._starts.append(len(self._terms))

    def matrix(self, n_columns: int) -> csr_array:
        columns, values = np.array(self._terms, dtype=np.float64).reshape(-1, 2).T
        return csr_array((values, columns.astype(np.intp), self._starts), (len(self.names), n_columns))


@dataclass(frozen=True, kw_only=True)
class Arrays:
    """As in `Problem`, but not yet checked. A number from 1e20 on is infinite, as in a file."""

    costs: Vector
    matrix: csr_array
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    integer: Any
    semicontinuous: Sequence[int] = ()
    offset: float = 0.0
    maximize: bool = False
    names: list[str] | None = None
    row_names: list[str] | None = None

    @property
    def column_names(self) -> list[str]:
        return self.names or [f"x{column}" for column in range(len(self.costs))]

    def problem(self) -> Problem:
        if not len(self.costs):  # all is fixed, but the constants may still break a row
            zero, empty = np.zeros(1), csr_array((self.matrix.shape[0], 1))
            return replace(self, costs=zero, matrix=empty, lower=zero, upper=zero, integer=zero).problem()
        (m, n), entries, given = self.matrix.shape, Entries(), self.matrix.tocoo()
        names, row_names = self.column_names, self.row_names or [f"r{row}" for row in range(m)]
        lower, upper, row_lower, row_upper = (
            np.array(each, dtype=np.float64)
            for each in (self.lower, self.upper, self.row_lower, self.row_upper)
        )
        _require_numbers(
            "the cost or a bound of", names, np.isnan(self.costs) | np.isnan(lower) | np.isnan(upper)
        )
        rows_with_nan = np.bincount(given.row[np.isnan(given.data)], minlength=m) > 0
        _require_numbers(
            "a value in row", row_names, rows_with_nan | np.isnan(row_lower) | np.isnan(row_upper)
        )
        entries.add(given.row, given.col, given.data.astype(np.float64))
        entries.add(np.full(n, m), np.arange(n), self.costs)
        draft = Draft(
            sense=Sense.MAXIMIZE if self.maximize else Sense.MINIMIZE,
            offset=float(self.offset),
            entries=entries,
            columns=np.arange(n),
            names=names,
            lower=lower,
            upper=upper,
            integer=np.array(self.integer, dtype=np.bool_),
            binary=np.zeros(n, dtype=np.bool_),
            idle=np.zeros(n, dtype=np.bool_),
            objective=m,
            constraints=np.arange(m + 1) < m,
            row_names=[*row_names, "the objective"],
            row_lower=np.append(row_lower, -np.inf),
            row_upper=np.append(row_upper, np.inf),
            special=SpecialConstraints("", semicontinuous=list(self.semicontinuous)),
        )
        try:
            return to_problem(draft, lambda: None)
        except TextError as error:
            raise InputError(f"the model: {error}") from None


def solve_arrays(model: Arrays, options: Mapping[str, Any], start: Any = None, log: bool = False) -> Solved:
    """`start` has a value for each column, with None or NaN where there is none.

    As in the tools, there is no time limit unless one is given, and a start that fails only gets a note.
    """
    for name in options.keys() - set(OPTIONS):
        raise InputError(f"localbranch has no option {name!r}{suggestion(name, OPTIONS, cutoff=0)}")
    names, given = model.column_names, {name: value for name, value in options.items() if value is not None}
    values = [] if start is None else np.array(start, dtype=np.float64).tolist()
    known = {name: value for name, value in zip(names, values, strict=False) if math.isfinite(value)}
    given.setdefault("time_limit", math.inf)
    file = given.pop("save_model", None)
    chosen = Options(**given, start=known or None, start_is_hint=True)
    if file is not None:
        _save(model, as_path("save_model", file))
    solver = Solver(model.problem(), chosen)
    ctrl_c = None
    try:
        result = solver.run(plain_progress(solver, sys.stdout)) if log else solver.run()
    except KeyboardInterrupt as interrupt:
        if "result" not in vars(interrupt):
            raise
        result, ctrl_c = vars(interrupt)["result"], interrupt
    if log:
        print(*summary(result, None), sep="\n", flush=True)
    x = None if result.objective is None else np.array([result.values[name] for name in names])
    return Solved(_end(solver, result), x, result, ctrl_c)


def _save(model: Arrays, file: Path) -> None:
    """For `train`, with names as close to the tool's as the format allows."""
    if not file.name.lower().endswith((".mps", ".mps.gz")):
        raise InputError(f"{file}: save_model takes a name that ends in .mps or .mps.gz")
    names: dict[str, None] = {}
    for column, name in enumerate(model.column_names):
        written = re.sub(r"[\s\x00-\x1f$]", "_", name)[:_LONGEST_NAME]
        names[f"{written}#{column}" if written in names else written] = None
    try:
        write_model(replace(model, names=list(names), row_names=None).problem(), file)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None


def _end(solver: Solver, result: Result) -> End:
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return End[result.status.name]
    if solver.reached_gap:
        return End.GAP
    if solver.interrupted:
        return End.INTERRUPTED
    return End.TIME_LIMIT if result.seconds >= solver.options.seconds else End.GAVE_UP


def _require_numbers(subject: str, names: list[str], missing: np.ndarray) -> None:
    for index in np.flatnonzero(missing)[:1]:
        raise InputError(f"the model: {subject} {names[index]!r} is not a number")
