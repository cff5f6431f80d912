"""The speed of this processor, in reference seconds per CPU second.

A reference second is a CPU second of an AMD EPYC (family 25, model 17). The yardstick is SCIP's time on three
small set covers: presolving, a round of cuts, heuristics and five nodes. They are built here, from a hash, so
that no change to a generator, to NumPy or to the search can move it.
"""

import hashlib
import time
from collections.abc import Mapping, Sequence
from itertools import cycle, islice
from statistics import median
from typing import Any, NamedTuple


class Workload(NamedTuple):
    seed: int
    seconds: float  # on the reference processor
    lp_iterations: int  # another count shows that SCIP did other work than was timed there


WORKLOADS = (Workload(2, 0.123, 553), Workload(4, 0.142, 878), Workload(6, 0.151, 767))
CALIBRATED_WITH = "SCIP 10.0.2"

_ROWS, _COLUMNS, _PER_ROW = 300, 150, 12
_PARAMETERS = {
    "limits/totalnodes": 5,
    "limits/maxorigsol": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "separating/maxroundsroot": 1,
    "separating/maxrounds": 0,
    "branching/pscost/priority": 10**5,
}
_SHARE = 0.02  # of the work that a measurement is for
_MOST_ROUNDS = 5


def measure_speed(seconds: float = 0.0) -> float:
    """The median of several solves; of more, the more `seconds` of work it is for."""
    solves = _rounds(seconds) * len(WORKLOADS)
    return median(each.seconds / solve(each.seed)[0] for each in islice(cycle(WORKLOADS), solves))


def measuring_seconds(seconds: float) -> float:
    """What `measure_speed(seconds)` takes on the reference processor."""
    return _rounds(seconds) * sum(each.seconds for each in WORKLOADS)


def _rounds(seconds: float) -> int:
    return min(max(1, int(_SHARE * seconds / sum(each.seconds for each in WORKLOADS))), _MOST_ROUNDS)


def trained_at(records: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The clock of some timed records, and the median speed of their processors if they have one."""
    factors = [record["clock_factor"] for record in records if record.get("clock_factor")]
    clock = next((record["clock"] for record in records if record.get("clock")), "wall")
    return {"clock": clock, "clock_factor": median(factors) if factors else None}


def drift() -> str | None:
    """A warning, if this SCIP does other work than the one that defined the reference second."""
    found = [solve(each.seed)[1] for each in WORKLOADS]
    expected = [each.lp_iterations for each in WORKLOADS]
    if found == expected:
        return None
    return (
        f"This SCIP takes {found} LP iterations on the workload that measures the processor, and "
        f"{CALIBRATED_WITH} took {expected}. Reference seconds compare only among runs with the same SCIP."
    )


def solve(seed: int) -> tuple[float, int]:
    """The CPU seconds and the LP iterations of one solve."""
    from pyscipopt import (
        Model,
        quicksum,
    )  # it loads NumPy, which a stage does once it has limited its threads

    def draw(*key: int) -> int:
        return int.from_bytes(hashlib.sha256(repr((seed, *key)).encode()).digest()[:4], "big")

    model = Model()
    model.hideOutput()
    model.setParams(_PARAMETERS | {"misc/catchctrlc": False})
    columns = [model.addVar(vtype="B", obj=1 + draw(column) % 100) for column in range(_COLUMNS)]
    for row in range(_ROWS):
        members = sorted({draw(row, place) % _COLUMNS for place in range(_PER_ROW)})
        model.addCons(quicksum(columns[member] for member in members) >= 1)
    began = time.thread_time()
    model.optimizeNogil()
    result = time.thread_time() - began, model.getNLPIterations()
    model.free()
    return result
