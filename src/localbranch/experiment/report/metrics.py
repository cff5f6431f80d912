"""The paper's measures (section 5.2.4), and how they are averaged."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from localbranch.milp.problem import Vector

Trace = Sequence[Sequence[float]]  # (seconds, objective) of each new best, in order

MIPFEAS_SHIFT = 0.001  # of that benchmark's geometric means

_ZERO = 1e-9
_SWAP_BITS = 14  # up to this many instances every swap is tried, and beyond it as many at random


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


def ratio_interval(
    groups: Sequence[Sequence[Vector]], shift: float, samples: int, confidence: float
) -> tuple[float, float, float]:
    """The ratio of two shifted geometric means, and its bootstrap interval.

    Each group is a pair of arrays by instance, any training seed, and seed. Instances are resampled in
    pairs. Several groups give the geometric mean of their ratios. What cannot be had is NaN.

    Training seeds are too few to resample, which would give far too narrow an interval. So each draw is moved
    by their standard error times a draw from Student's t.
    """
    rng = np.random.default_rng(0)
    logs = []
    for pair in groups:
        size = len(pair[0])
        draws = np.vstack([np.arange(size), rng.integers(size, size=(samples, size))])
        logs.append(_log_ratios(*(_by_instance(each, shift)[draws] for each in pair)))
    with np.errstate(invalid="ignore"):
        ratio, *resampled = np.exp(np.mean(logs, axis=0))
        if min(len(pair[0]) for pair in groups) < 2:
            return float(ratio), np.nan, np.nan
        counts = [_by_seeds(side).shape[1] for side in groups[0]]
        for sides in [(0, 1)] if counts[0] == counts[1] else [(0,), (1,)]:  # paired if they can be
            if (count := counts[sides[0]]) > 1:
                error = np.std(log_ratios_by_training(groups, shift, sides), ddof=1) / count**0.5
                resampled = resampled * np.exp(np.clip(error * rng.standard_t(count - 1, samples), -99, 99))
        low, high = np.quantile(resampled, [(1 - confidence) / 2, (1 + confidence) / 2])
    return float(ratio), float(low), float(high if np.isnan(low) or not np.isnan(high) else np.inf)


def log_ratios_by_training(groups: Sequence[Sequence[Vector]], shift: float, sides: Sequence[int]) -> Vector:
    """For each training seed of these sides of the pairs. Those of another side are pooled."""

    def rows(side: int, values: Vector) -> Vector:
        logs = np.log1p(_by_seeds(values) / shift).mean(axis=2).T
        return logs if side in sides else logs.mean(axis=0, keepdims=True)

    return np.mean([_log_ratios(rows(0, ours), rows(1, base)) for ours, base in groups], axis=0)


def swap_chances(groups: Sequence[Sequence[Vector]], shift: float) -> tuple[float, float]:
    """A paired permutation test of the ratio above.

    These are the chances of one as low, and of one as high, if a coin said on each instance which of the
    two results is whose.
    """
    sizes = [len(pair[0]) for pair in groups]
    if sum(sizes) <= _SWAP_BITS:
        swaps = np.arange(2 ** sum(sizes))[:, None] >> np.arange(sum(sizes)) & 1
    else:
        swaps = np.random.default_rng(0).integers(2, size=(2**_SWAP_BITS, sum(sizes)))
        swaps[0] = 0
    logs = []
    for pair, swapped in zip(groups, np.split(swaps, np.cumsum(sizes)[:-1], axis=1), strict=True):
        ours, base = (_by_instance(each, shift) for each in pair)
        logs.append(_log_ratios(np.where(swapped, base, ours), np.where(swapped, ours, base)))
    with np.errstate(invalid="ignore"):
        ratios = np.mean(logs, axis=0)
    return 1 - float(np.mean(ratios > ratios[0] + _ZERO)), 1 - float(np.mean(ratios < ratios[0] - _ZERO))


def _by_seeds(values: Vector) -> Vector:
    return values.reshape(len(values), -1, values.shape[-1])


def _by_instance(values: Vector, shift: float) -> Vector:
    return np.log1p(_by_seeds(values) / shift).mean(axis=(1, 2))


def _log_ratios(ours: Vector, base: Vector) -> Vector:
    """For each row of shifted logarithms. Two means of zero tie: both began at the best known objective."""
    above, below = np.expm1(ours.mean(axis=1)), np.expm1(base.mean(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(above == below, 0.0, np.log(above / below))
