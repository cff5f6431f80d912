"""The model that a running SCIP has made by presolving, for a heuristic to search."""

import numpy as np
from pyscipopt import Model, Variable
from scipy.sparse import csr_array

from localbranch.milp.convert import kind_of, with_infinities
from localbranch.milp.problem import Problem, Sense, Solution


def presolved_view(model: Model) -> tuple[Problem, list[Variable], Solution] | None:
    """The problem, its variables in SCIP, and the incumbent in them. None if the node is infeasible.

    It has the LP's rows but the cuts, and the global bounds. A constraint without a row is missing, so SCIP
    must check each solution. The incumbent may lie outside, as presolving keeps only some optimum.
    """
    if model.constructLP():
        model.cutoffNode(model.getCurrentNode())
        return None
    variables = [column.getVar() for column in model.getLPColsData()]
    rows = [row for row in model.getLPRowsData() if not row.isLocal() and not row.isRemovable()]
    indptr, indices, data = [0], list[int](), list[float]()
    for row in rows:
        indices += [column.getLPPos() for column in row.getCols()]
        data += row.getVals()
        indptr.append(len(indices))
    matrix = csr_array((data, indices, indptr), shape=(len(rows), len(variables)), dtype=np.float64)
    matrix.sum_duplicates()
    constants = np.array([row.getConstant() for row in rows])
    problem = Problem(
        sense=Sense.MINIMIZE,
        costs=np.array([variable.getObj() for variable in variables]),
        matrix=matrix,
        row_lower=with_infinities(model, [row.getLhs() for row in rows]) - constants,
        row_upper=with_infinities(model, [row.getRhs() for row in rows]) - constants,
        lower=with_infinities(model, [variable.getLbGlobal() for variable in variables]),
        upper=with_infinities(model, [variable.getUbGlobal() for variable in variables]),
        kinds=np.array([kind_of(variable) for variable in variables], dtype=np.int8),
        names=[variable.name for variable in variables],
        row_names=[row.name for row in rows],
        offset=model.getObjoffset(original=False),
    )
    best = model.getBestSol()
    values = np.array([model.getSolVal(best, variable) for variable in variables])
    values[problem.integers] = values[problem.integers].round()
    return problem, variables, problem.solution(values)
