"""The speed of this processor, in reference seconds per CPU second.

A reference second is a CPU second of an AMD EPYC (family 25, model 17). The yardstick is SCIP's time on three
small set covers: presolving, a round of cuts, heuristics and five nodes. They are built here, from a hash, so
that no change to a generator, to NumPy or to the search can move it.
"""

import hashlib
import json
import platform
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

from localbranch.experiment.stages.running.machine import Stopwatch, processor
from localbranch.storage import stamp, write_text


class Workload(NamedTuple):
    seed: int
    seconds: float  # on the reference processor
    lp_iterations: int  # another count shows that SCIP did other work than was timed there


WORKLOADS = (Workload(2, 0.115, 553), Workload(4, 0.146, 878), Workload(6, 0.144, 767))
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
_FEWEST_SOLVES = 24  # that a job's factor rests on
_RECENT = 1800  # seconds
_POOL = Path(".snakemake", "localbranch", "speed")


def measure_speed(solves: int = 3 * len(WORKLOADS)) -> float:
    """One short measurement, which leaves no file."""
    return 1 / mean(_slowness(solves))


def current_speed(seconds: float) -> float:
    """The factor for `seconds` of work that begins now, from a few new solves and this machine's recent ones.

    A processor's speed swings within seconds, and one short measurement would pass that on to a whole run.
    """
    watch = Stopwatch()
    new = _slowness(_solves(seconds))
    took = watch.read()
    shared = took["cpu_seconds"] < 0.75 * took["wall_seconds"]  # a shared core's CPU second does less
    conditions = platform.node(), processor(), shared, stamp(), WORKLOADS
    file = _POOL / f"{hashlib.sha256(repr(conditions).encode()).hexdigest()[:16]}.json"
    new += _slowness(max(0, _FEWEST_SOLVES - len(new) - len(_recent(file))))
    pool = [*_recent(file), *((time.time(), each) for each in new)]  # other jobs may have added theirs
    with suppress(OSError):
        _POOL.mkdir(parents=True, exist_ok=True)
        write_text(file, json.dumps(pool))
    return 1 / mean(slowness for _, slowness in pool)


def _recent(file: Path) -> list[tuple[float, float]]:
    with suppress(OSError, ValueError):
        return [each for each in json.loads(file.read_text()) if 0 <= time.time() - each[0] < _RECENT]
    return []


def measuring_seconds(seconds: float) -> float:
    """What `current_speed(seconds)` takes on the reference processor, once there are recent solves."""
    return _solves(seconds) * mean(each.seconds for each in WORKLOADS)


def _solves(seconds: float) -> int:
    rounds = int(_SHARE * seconds / sum(each.seconds for each in WORKLOADS))
    return len(WORKLOADS) * min(max(1, rounds), _MOST_ROUNDS)


def _slowness(solves: int) -> list[float]:
    return [solve(each.seed)[0] / each.seconds for each in islice(cycle(WORKLOADS), solves)]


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
