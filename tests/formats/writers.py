"""Random models with awkward names, the tools that write them, and a comparison entry by entry.

A writer takes a `Spec` and a path, and returns the names that the variables have in the file.
"""

import random
from dataclasses import dataclass
from math import inf

import numpy as np

_WORDS = """end End END bin gen st free Free inf infinity nan e1 E2 e min max Maximize bounds Bounds
binary Binary general General integer int semi sos subject to lazy user RHS MARKER ROWS BOUNDS RANGES ENDATA
NAME BND UP S1 N x x1 y_2 x(1,2) z[1,2] a.b $cash #3 größe a_name_that_is_longer_than_any_fixed_field"""
AWKWARD = _WORDS.split()
UNRULY = ["2nd", "1_2", "t_08:30", "a-b", "p*q", "x[a-b,2]", "u+v"]  # against the rules of the LP format
BOUNDS = [
    (0, inf),
    (0, inf),
    (-inf, inf),
    (-inf, -2),
    (-inf, 4),
    (-3, inf),
    (1, inf),
    (0, 1),
    (0, 7),
    (-5, -1),
    (2, 2),
]
NUMBERS = [1, 1, 1, -1, -1, 2, -3, 10, 0.5, -0.125, 1234.5, 1e5, 2.5e-3]


@dataclass
class Spec:
    maximize: bool
    offset: float
    names: list[str]
    kinds: list[str]  # B, I or C
    bounds: list[tuple[float, float]]
    costs: dict[int, float]
    rows: list[tuple[str, float, dict[int, float], float]]  # name, lower side, terms, upper side


def random_spec(seed, names=AWKWARD):
    rng = random.Random(seed)
    n = rng.randint(2, 9)
    kinds = rng.choices("BIC", k=n)

    def terms():
        return {column: rng.choice(NUMBERS) for column in rng.sample(range(n), rng.randint(1, min(n, 4)))}

    def sides():
        side = rng.choice([0, *NUMBERS])
        return rng.choice([(-inf, side), (side, inf), (side, side), (side, side + 3)])

    rows = [(name, *sides()) for name in rng.sample(names, rng.randint(1, 5))]
    return Spec(
        maximize=rng.random() < 0.5,
        offset=rng.choice([0, 0, 10, -2.5]),
        names=rng.sample(names, n),
        kinds=kinds,
        bounds=[(0, 1) if kind == "B" else rng.choice(BOUNDS) for kind in kinds],
        costs=terms(),
        rows=[(name, lower, terms(), upper) for name, lower, upper in rows],
    )


def finite(value):
    return None if abs(value) == inf else value


def dot(terms, variables):
    return sum(value * variables[column] for column, value in terms.items())


def one_sided(spec):
    """The rows as (name, terms, relation, side), with a row of two sides cut in two."""
    for name, lower, terms, upper in spec.rows:
        if lower == upper:
            yield name, terms, "__eq__", lower
        if -inf < lower < upper:
            yield name, terms, "__ge__", lower
        if lower < upper < inf:
            yield name + "_upper" * (lower > -inf), terms, "__le__", upper


def pulp(spec, path):
    import pulp

    spec.offset = 0  # PuLP writes none
    model = pulp.LpProblem("model", pulp.LpMaximize if spec.maximize else pulp.LpMinimize)
    variables = [
        model.add_variable(name, *map(finite, bounds), cat="Continuous" if kind == "C" else "Integer")
        for name, kind, bounds in zip(spec.names, spec.kinds, spec.bounds, strict=True)
    ]
    model += dot(spec.costs, variables)
    for name, terms, relation, side in one_sided(spec):
        model += getattr(dot(terms, variables), relation)(side), name
    model.writeLP(path) if path.suffix == ".lp" else model.writeMPS(path)
    return [variable.name for variable in variables]


def pyomo(spec, path):
    import pyomo.environ as pe

    model, variables = pe.ConcreteModel(), []
    for index, (kind, bounds) in enumerate(zip(spec.kinds, spec.bounds, strict=True)):
        domain = {"B": pe.Binary, "I": pe.Integers, "C": pe.Reals}[kind]
        variables.append(pe.Var(domain=domain, bounds=tuple(map(finite, bounds))))
        model.add_component(spec.names[index], variables[-1])
    sense = pe.maximize if spec.maximize else pe.minimize
    model.cost = pe.Objective(expr=dot(spec.costs, variables) + spec.offset, sense=sense)
    model.rules = pe.ConstraintList()
    for _, lower, terms, upper in spec.rows:
        model.rules.add((finite(lower), dot(terms, variables), finite(upper)))
    _, symbols = model.write(str(path), io_options={"symbolic_solver_labels": True})
    return [model.solutions.symbol_map[symbols].byObject.get(id(variable)) for variable in variables]


def highs(spec, path):
    import highspy

    model = highspy.Highs()
    model.silent()
    types = {kind: highspy.HighsVarType(kind != "C") for kind in "BIC"}
    for column, (name, kind, bounds) in enumerate(zip(spec.names, spec.kinds, spec.bounds, strict=True)):
        model.addVariable(*bounds, obj=spec.costs.get(column, 0), type=types[kind], name=name)
    for row, (name, lower, terms, upper) in enumerate(spec.rows):
        model.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
        model.passRowName(row, name)
    model.changeObjectiveOffset(spec.offset)
    model.changeObjectiveSense(highspy.ObjSense(-1 if spec.maximize else 1))
    model.writeModel(str(path))
    return list(model.getLp().col_names_)


def scip(spec, path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    variables = [
        model.addVar(name, kind, *map(finite, bounds))
        for name, kind, bounds in zip(spec.names, spec.kinds, spec.bounds, strict=True)
    ]
    model.setObjective(dot(spec.costs, variables) + spec.offset, "maximize" if spec.maximize else "minimize")
    for name, lower, terms, upper in spec.rows:
        model.addCons(pyscipopt.ExprCons(dot(terms, variables), finite(lower), finite(upper)), name)
    model.writeProblem(str(path), verbose=False)
    return spec.names


def assert_same(problem, spec, names):
    """But for what writers do on purpose: split a row, or add a variable for a constant or a range."""
    used = {*spec.costs, *(column for _, _, terms, _ in spec.rows for column in terms)}
    column_of = {
        problem.columns[names[j]]: j for j in range(len(names)) if j in used or names[j] in problem.columns
    }
    for column, j in column_of.items():
        assert (problem.lower[column], problem.upper[column]) == spec.bounds[j], names[j]
        if j in used and spec.bounds[j] != (2, 2):  # otherwise some writers leave the type out
            assert (column in problem.integers) == (spec.kinds[j] != "C"), names[j]
        assert problem.costs[column] == spec.costs.get(j, 0), names[j]
    added = [column for column in range(len(problem.names)) if column not in column_of]
    assert all(problem.names[j].startswith(("Rg", "Constant", "ONE_VAR_CONSTANT")) for j in added)
    assert problem.offset + problem.costs[added].sum() == spec.offset
    assert (problem.sense == "maximize") == spec.maximize
    found = []
    for row, lower, upper in zip(problem.matrix.toarray(), problem.row_lower, problem.row_upper, strict=True):
        for column in np.intersect1d(added, np.flatnonzero(row)):
            least, most = sorted(row[column] * np.array([problem.lower[column], problem.upper[column]]))
            lower, upper = lower - most, upper - least
        found.append((lower, {j: row[column] for column, j in column_of.items() if row[column]}, upper))
    assert _half_spaces(found) == _half_spaces(row[1:] for row in spec.rows)


def _half_spaces(rows):
    return sorted(
        (sorted((column, sign * value) for column, value in terms.items()), round(sign * side, 9))
        for lower, terms, upper in rows
        for sign, side in ((-1, lower), (1, upper))
        if terms and abs(side) < inf
    )
