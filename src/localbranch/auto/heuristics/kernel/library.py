"""The compiled library, and a problem in the form that it takes."""

import ctypes
from ctypes import c_double, c_int, c_int32, c_int64, c_uint64, c_void_p
from enum import IntEnum
from functools import cache

import numpy as np

from localbranch.auto.heuristics.kernel.build import library_path
from localbranch.milp.problem import Problem, Vector

SLICE = 500_000  # units of work between two looks at the clock, which take a few milliseconds
SLICE_WORK = 0.003  # what they count on a clock

_VECTOR = np.ctypeslib.ndpointer(np.float64, ndim=1, flags="C_CONTIGUOUS")
_SIGNATURES = {  # the result, and then the arguments
    "pdhg_round": (None, c_void_p, *[_VECTOR] * 6, c_double, c_int32, c_int32, c_int32),
    "tabu_new": (c_void_p, c_void_p, _VECTOR, c_double, c_uint64),
    "tabu_from": (None, c_void_p, _VECTOR, c_double, c_int),
    "tabu_run": (c_int, c_void_p, c_int64),
    "tabu_free": (None, c_void_p),
    "tree_new": (c_void_p, c_void_p),
    "tree_from": (None, c_void_p, _VECTOR, _VECTOR, c_double, c_int),
    "tree_run": (c_int, c_void_p, c_int64),
    "tree_bounds": (None, c_void_p, _VECTOR),
    "tree_free": (None, c_void_p),
}


class Code(IntEnum):
    PAUSED = 0
    FOUND = 1
    EXHAUSTED = 2
    OUT_OF_MEMORY = 3


@cache
def library() -> ctypes.CDLL | None:
    """None if it was not compiled. Its calls release the interpreter."""
    try:
        loaded = ctypes.CDLL(str(library_path()))
    except OSError:
        return None
    for name, (result, *arguments) in _SIGNATURES.items():
        getattr(loaded, name).restype, getattr(loaded, name).argtypes = result, arguments
    return loaded


class _Model(ctypes.Structure):
    _fields_ = (("n", c_int32), ("m", c_int32), ("arrays", c_void_p * 12))


class KernelModel:
    """`Model` of model.h, with these bounds. It keeps the arrays alive that the C code points into."""

    def __init__(self, problem: Problem, lower: Vector, upper: Vector) -> None:
        kernel = library()
        assert kernel
        self.kernel, (m, n) = kernel, problem.matrix.shape
        self._arrays = [
            np.ascontiguousarray(part, dtype)
            for matrix in (problem.matrix, problem.by_column)
            for part, dtype in (
                (matrix.indptr, np.int32),
                (matrix.indices, np.int32),
                (matrix.data, np.float64),
            )
        ]
        vectors = problem.row_lower, problem.row_upper, lower, upper, problem.sense.sign * problem.costs
        self._arrays += [np.ascontiguousarray(each, np.float64) for each in vectors]
        self._arrays.append(problem.is_integer)
        self._model = _Model(n, m, (c_void_p * 12)(*(array.ctypes.data for array in self._arrays)))
        self.address = ctypes.addressof(self._model)
