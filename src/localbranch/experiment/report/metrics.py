"""The paper's measures (section 5.2.4), and their mean."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from localbranch.milp.problem import Vector

Trace = Sequence[Sequence[float]]  # (seconds, objective) of each new best, in order

MIPFEAS_SHIFT = 0.001  # of that benchmark's geometric means

_ZERO = 1e-9


def scaled_gap(objective: float, best_known: float) -> float:
    """Berthold's primal gap, from 0 to 1."""
    size = max(abs(objective), abs(best_known))
    if size < _ZERO:
        return 0.0
    return 1.0 if objective * best_known < 0 else abs(best_known - objective) / size


def primal_gap(objective: float, best_known: float) -> float:
    """In per cent of the best known objective. If that is zero, which the paper rules out, it is 0 or 100."""
    if abs(best_known) < _ZERO:
        return 100 * scaled_gap(objective, best_known)
    return 100 * abs(best_known - objective) / abs(best_known)


def gaps_at(trace: Trace, best_known: float, times: Vector) -> Vector:
    gaps = np.array([1.0, *(scaled_gap(objective, best_known) for _, objective in trace)])
    return gaps[np.searchsorted([seconds for seconds, _ in trace], times, side="right")]


def primal_integrals(trace: Trace, best_known: float, until: ArrayLike) -> Vector:
    """The primal integral up to each of several times. The gap is 1 until the first solution."""
    begins = np.array([0.0, *(seconds for seconds, _ in trace)])
    ends = np.append(begins[1:], np.inf)
    gaps = np.array([1.0, *(scaled_gap(objective, best_known) for _, objective in trace)])
    return np.maximum(np.minimum(np.reshape(until, (-1, 1)), ends) - begins, 0) @ gaps


def primal_integral(trace: Trace, best_known: float, time_limit: float) -> float:
    return float(primal_integrals(trace, best_known, time_limit)[0])


def mipfeas_gap(value: float, best_known: float) -> float:
    """Relative to at least 1. It is 1 where the sign is wrong."""
    return 1.0 if value * best_known < 0 else abs(value - best_known) / max(abs(value), abs(best_known), 1)


def mipfeas_score(trace: Trace, best_known: float, time_limit: float) -> float:
    """The mean gap over time, as in MIPFEAS (Bussieck and Dirkse, 2026). No solution counts 2."""
    penalties = [mipfeas_gap(value, best_known) for _, value in trace]
    times = np.minimum([0.0, *(seconds for seconds, _ in trace), time_limit], time_limit)
    return float(np.diff(times) @ [2.0, *penalties] / time_limit)


def without_overhead(trace: Trace, seconds: float) -> Trace:
    """The trace on the authors' clock, which starts after the LP and the GNN."""
    return [(max(0.0, at - seconds), objective) for at, objective in trace]


def shifted_geometric_mean(values: ArrayLike, shift: float = 1.0) -> float:
    return float(shift * np.expm1(np.log1p(np.asarray(values) / shift).mean()))
