"""The linear part of a model as named arrays, which are written and read in milliseconds."""

import json
from hashlib import blake2b

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Problem, Sense
from localbranch.networks.weights import Arrays


def model_arrays(problem: Problem) -> Arrays:
    """Without its names."""
    matrix = problem.matrix
    return {
        "objective": np.array([problem.sense.sign, problem.offset]),
        "columns": np.array([problem.costs, problem.lower, problem.upper, problem.kinds]),
        "rows": np.array([problem.row_lower, problem.row_upper, np.diff(matrix.indptr)]),
        "indices": matrix.indices.astype(np.int32, copy=False),
        "data": matrix.data,
    }


def model_from(arrays: Arrays, names: list[str]) -> Problem:
    """`names` begin with those of its columns. Its rows get none."""
    (sign, offset), (costs, lower, upper, kinds) = arrays["objective"], arrays["columns"]
    row_lower, row_upper, lengths = arrays["rows"]
    starts = np.append(0, lengths.cumsum()).astype(np.int32)
    matrix = csr_array((arrays["data"], arrays["indices"], starts), (len(lengths), len(costs)))
    matrix.check_format()
    sense, limits = Sense.MINIMIZE if sign > 0 else Sense.MAXIMIZE, (row_lower, row_upper, lower, upper)
    return Problem(
        sense, costs, matrix, *limits, kinds.astype(np.int8), names[: len(costs)], [], float(offset)
    )


def digest(problem: Problem) -> str:
    """The same for the same numbers."""
    summed = blake2b(digest_size=8)
    for array in model_arrays(problem).values():
        summed.update(np.ascontiguousarray(array).data)
    return summed.hexdigest()


def as_bytes(texts: object) -> np.ndarray:
    """NumPy would pad each text to the longest."""
    return np.frombuffer(json.dumps(texts).encode(), dtype=np.uint8)
