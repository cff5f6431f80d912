"""Random models through every tool that is installed, read back and compared entry by entry.

    python -m tests.fuzz.other_writers [SEEDS] [WRITER ...]

Beside the writers of the test suite it knows gurobipy, cplex, docplex, mip, ortools and linopy.
"""

import re
import sys
import tempfile
import traceback
from functools import cache
from math import inf
from pathlib import Path

from localbranch.formats.model import read_model
from tests.formats import writers
from tests.formats.writers import AWKWARD, UNRULY, assert_same, dot, one_sided, random_spec


def columns(spec):
    return zip(spec.names, spec.kinds, spec.bounds, strict=True)


def as_minimisation(spec):
    """Some tools write a maximisation with its costs negated."""
    if spec.maximize:
        spec.maximize = False
        spec.costs = {column: -cost for column, cost in spec.costs.items()}


@cache
def gurobi_environment():
    import gurobipy

    return gurobipy.Env(params={"OutputFlag": 0})


def gurobi(spec, path):
    import gurobipy

    model = gurobipy.Model(env=gurobi_environment())
    variables = [model.addVar(*bounds, vtype=kind, name=name) for name, kind, bounds in columns(spec)]
    model.setObjective(dot(spec.costs, variables) + spec.offset, -1 if spec.maximize else 1)
    for name, lower, terms, upper in spec.rows:
        model.addRange(dot(terms, variables), lower, upper, name)
    model.write(str(path))
    return spec.names


def cplex(spec, path):
    import cplex

    model = cplex.Cplex()
    model.set_warning_stream(None)
    lower, upper = zip(*spec.bounds, strict=True)
    model.variables.add(lb=lower, ub=upper, types="".join(spec.kinds), names=spec.names)
    model.objective.set_linear(list(spec.costs.items()))
    model.objective.set_offset(spec.offset)
    model.objective.set_sense(-1 if spec.maximize else 1)
    for name, lower, terms, upper in spec.rows:
        sense = "E" if lower == upper else "L" if lower == -inf else "G" if upper == inf else "R"
        side, width = upper if sense == "L" else lower, upper - lower if sense == "R" else 0
        model.linear_constraints.add([[list(terms), list(terms.values())]], sense, [side], [width], [name])
    model.write(str(path))
    if path.suffix == ".mps":
        as_minimisation(spec)
    elif re.search(r"^ obj1:.*#", path.read_text(), re.MULTILINE):
        text = path.read_text()
        return [
            f"_{n}#{j}" if f" _{n}#{j} " in text.replace("\n", " ") else f"{n}#{j}"
            for j, n in enumerate(spec.names)
        ]
    return spec.names


def docplex(spec, path):
    from docplex.mp.model import Model

    model = Model("model")
    make = {"I": model.integer_var, "C": model.continuous_var}
    variables = [
        model.binary_var(name) if kind == "B" else make[kind](max(lower, -1e20), min(upper, 1e20), name)
        for name, kind, (lower, upper) in columns(spec)
    ]
    model.set_objective("max" if spec.maximize else "min", dot(spec.costs, variables) + spec.offset)
    for name, lower, terms, upper in spec.rows:
        total = dot(terms, variables)
        if -inf < lower < upper < inf:
            model.add_range(lower, total, upper, name)
        else:
            model.add(
                total == lower if lower == upper else total >= lower if upper == inf else total <= upper, name
            )
    model.export_as_lp(str(path)) if path.suffix == ".lp" else model.export_as_mps(str(path))
    if path.suffix == ".mps":
        as_minimisation(spec)
        return spec.names
    return ["_" * (name[0] in "eE") + name for name in spec.names]


def mip(spec, path):
    import gzip

    import mip

    model = mip.Model(solver_name="CBC")
    model.verbose = 0
    variables = [model.add_var(name, *bounds, var_type=kind) for name, kind, bounds in columns(spec)]
    model.objective = (mip.maximize if spec.maximize else mip.minimize)(dot(spec.costs, variables))
    for name, terms, relation, side in one_sided(spec):
        model.add_constr(getattr(dot(terms, variables), relation)(side), name)
    model.write(str(path))
    for packed in path.parent.glob(f"{path.name}*.gz"):
        path.write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    spec.offset = 0
    spec.maximize &= path.suffix == ".lp"  # its MPS loses the sense
    as_minimisation(spec)
    renamed = path.suffix == ".lp" and re.search(r"^obj:|^cons0:", path.read_text(), re.MULTILINE)
    return [f"x{column}" for column in range(len(variables))] if renamed else spec.names


def ortools(spec, path):
    from ortools.linear_solver import pywraplp

    model = pywraplp.Solver.CreateSolver("SAT")
    variables = [model.Var(*bounds, kind != "C", name) for name, kind, bounds in columns(spec)]
    (model.Maximize if spec.maximize else model.Minimize)(dot(spec.costs, variables) + spec.offset)
    for name, lower, terms, upper in spec.rows:
        row = model.RowConstraint(lower, upper, name)
        for column, value in terms.items():
            row.SetCoefficient(variables[column], value)
    lp = path.suffix == ".lp"
    path.write_text(model.ExportModelAsLpFormat(False) if lp else model.ExportModelAsMpsFormat(False, False))
    return spec.names


def linopy(spec, path):
    import linopy

    model, spec.offset = linopy.Model(), 0
    variables = [
        model.add_variables(binary=True) if kind == "B" else model.add_variables(*bounds, integer=kind == "I")
        for _, kind, bounds in columns(spec)
    ]
    model.add_objective(dot(spec.costs, variables), sense="max" if spec.maximize else "min")
    for _, terms, relation, side in one_sided(spec):
        model.add_constraints(getattr(dot(terms, variables), relation)(side))
    model.to_file(path, progress=False)
    return [f"x{column}" for column in range(len(variables))]


# Each with the names that it writes unchanged, or says how it changes.
PLAIN = [name for name in AWKWARD if name.isascii() and name.isidentifier()]
WRITERS = {
    writers.pulp: AWKWARD + UNRULY,
    writers.pyomo: AWKWARD + UNRULY,
    writers.highs: AWKWARD + UNRULY,
    writers.scip: AWKWARD + UNRULY,
    gurobi: AWKWARD + [name for name in UNRULY if ":" not in name],
    cplex: PLAIN,
    docplex: PLAIN,
    mip: [
        name
        for name in PLAIN
        if name.lower() in ("bin", "gen", "int", "min", "max", "st", "e1", "rhs", "x", "n", "to", "up")
    ],
    ortools: PLAIN,
    linopy: PLAIN,
}


def main(seeds="200", *chosen):
    folder, failures = Path(tempfile.mkdtemp()), 0
    for writer, names in WRITERS.items():
        for extension in ("lp", "mps") if writer.__name__ in chosen or not chosen else ():
            wrong = []
            for seed in range(int(seeds)):
                spec, path = random_spec(seed, names), folder / f"{writer.__name__}-{seed}.{extension}"
                written = writer(spec, path)
                try:
                    assert_same(read_model(path), spec, written)
                    path.unlink()
                except Exception as error:
                    wrong.append(
                        f"  {path}: {error!r:.200} at {traceback.extract_tb(error.__traceback__)[-1].lineno}"
                    )
            print(
                f"{writer.__name__} {extension}: {len(wrong)} of {seeds} differ",
                *wrong[:5],
                sep="\n",
                flush=True,
            )
            failures += len(wrong)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
