"""A Pyomo model, of `pyomo.environ` or of `pyomo.kernel`, as arrays."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.kernel.block import IBlock
from pyomo.repn import generate_standard_repn

from localbranch.api.arrays import Arrays, Rows
from localbranch.errors import InputError
from localbranch.formats.special import OrderedSet

_TAKEN = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix}


class Compiled:
    """Fixed variables count as constants. Those that nothing uses are left out, and so are free rows."""

    def __init__(self, model: Any) -> None:
        self.model, self.is_kernel = model, isinstance(model, IBlock)
        if not self.is_kernel:
            _require_linear_components(model)
        self.name = model.name or "unknown"
        self.variables: list[Any] = []
        self.constraints: list[Any] = []
        self._column_of: dict[int, int] = {}
        self.objective, *others = self._active(pyo.Objective) or [None]
        for other in others[:1]:
            raise InputError(
                f"{self.name}: the objectives {self.objective.name!r} and {other.name!r} are both active"
            )
        self.arrays = self._arrays()

    def _arrays(self) -> Arrays:
        objective, rows = self.objective, Rows()
        with self._reading("objective", objective):
            paid, prices, offset = ([], (), 0.0) if objective is None else self._linear(objective.expr)
        for each in self._active(pyo.Constraint):
            with self._reading("constraint", each):
                sides = each.lb, each.ub
                if sides != (None, None):
                    columns, values, constant = self._linear(each.body)
                    rows.add(columns, values, *(None if side is None else side - constant for side in sides))
                    self.constraints.append(each)
        sets = list(map(self._ordered_set, self._active(pyo.SOSConstraint)))
        costs, limits = np.zeros(len(self.variables)), np.array([self._limits(x) for x in self.variables])
        costs[paid] = prices
        lower, upper, integer = limits.reshape(-1, 3).T
        return Arrays(
            costs=costs,
            matrix=rows.matrix(len(costs)),
            row_lower=rows.lower,
            row_upper=rows.upper,
            lower=lower,
            upper=upper,
            integer=integer,
            sets=sets,
            offset=offset,
            maximize=objective is not None and objective.sense == pyo.maximize,
            given_names=[str(each.name) for each in self.variables],
            given_row_names=[each.name for each in self.constraints],
        )

    def _active(self, kind: type) -> list[Any]:
        return list(self.model.component_data_objects(kind, active=True))

    def _column(self, variable: Any) -> int:
        column = self._column_of.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def _linear(self, expression: Any) -> tuple[list[int], Any, float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError("is not linear")
        return list(map(self._column, form.linear_vars)), form.linear_coefs, float(form.constant)

    def _ordered_set(self, sos: Any) -> OrderedSet:
        members = sos.items() if self.is_kernel else sos.get_items()
        return OrderedSet(sos.name, sos.level, {self._column(x): pyo.value(weight) for x, weight in members})

    def _limits(self, variable: Any) -> tuple[float, float, bool]:
        with self._reading("variable", variable):
            if variable.fixed:  # a member of an SOS
                return float(variable.value), float(variable.value), False
            if not (integer := variable.is_integer()) and not variable.is_continuous():
                raise InputError("has a domain that is not a range of reals or integers")
            lower, upper = variable.bounds
        return -math.inf if lower is None else lower, math.inf if upper is None else upper, integer

    @contextmanager
    def _reading(self, kind: str, owner: Any) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {kind} {owner.name!r} {error}") from None
        except (ArithmeticError, TypeError, ValueError) as error:  # such as a parameter without a value
            cause = " ".join(str(error).split())
            raise InputError(f"{self.name}: {kind} {owner.name!r} cannot be evaluated: {cause}") from error


def _require_linear_components(model: Any) -> None:
    if not isinstance(model, BlockData) or not model.parent_component().is_constructed():
        raise InputError("the model must be a ConcreteModel, an instance of an AbstractModel, or a block")
    for kind in model.collect_ctypes(active=True) - _TAKEN:
        for each in (
            model.component_data_objects(kind, active=True) if issubclass(kind, ActiveComponent) else ()
        ):
            raise InputError(f"{model.name}: {each.name!r} is a {kind.__name__}; transform it to linear rows")
