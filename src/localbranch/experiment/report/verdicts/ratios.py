"""The ratio of two methods' primal integrals, with its interval and verdict, for every table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import ndtri, stdtrit

from localbranch.milp.problem import Vector

Groups = Sequence[Sequence[Vector]]  # for each dataset, two arrays by instance, any training seed, and seed

FEWEST_INSTANCES = 6  # with fewer, winning on every one of them could still be chance
NO_EFFECT = 0.9, 1.1
POWER = 0.8


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    NO_EFFECT = "no effect beyond 10 %"
    UNDECIDED = "undecided"
    TOO_FEW = "not enough instances"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Ratio:
    """Of two shifted geometric means, and over several datasets the geometric mean of those ratios."""

    value: float
    low: float  # NaN if a dataset has a single instance
    high: float
    error: float  # the standard error of its logarithm
    instances: int
    confidence: float

    @classmethod
    def of(cls, groups: Groups, shift: float, samples: int, confidence: float) -> "Ratio":
        """Student's t with bootstrap errors. Its percentiles would be too narrow on few instances."""
        sides = [[_by_instance(each, shift) for each in pair] for pair in groups]
        sizes = [len(ours) for ours, _ in sides]
        with np.errstate(invalid="ignore", over="ignore"):
            log = np.mean([_log_ratios(ours[None], base[None]) for ours, base in sides])
            error = reach = math.nan
            if min(sizes) > 1:
                parts = [*_of_instances(sides, samples), *_of_trainings(groups, shift)]
                variances, freedoms = np.nan_to_num(np.transpose(parts), nan=np.inf, posinf=np.inf)
                error = reach = math.sqrt(variances.sum())
                if 0 < error < math.inf:  # the degrees of freedom are Welch's
                    reach *= stdtrit(error**4 / (variances**2 / freedoms).sum(), (1 + confidence) / 2)
            value, low, high = np.exp([log, log - reach, log + reach]).tolist()
        return cls(value, low, high, error, sum(sizes), confidence)

    def record(self) -> dict[str, float]:
        return {"ratio": self.value, "low": self.low, "high": self.high}

    def verdict(self, bound: float = 1.0) -> Verdict:
        """On the claim that the ratio is below `bound`. It rests on the interval alone."""
        if self.instances < FEWEST_INSTANCES or math.isnan(self.error):
            return Verdict.TOO_FEW
        if self.high < bound:
            return Verdict.HOLDS
        if self.low > bound:
            return Verdict.FAILS
        return (
            Verdict.NO_EFFECT if NO_EFFECT[0] <= self.low <= self.high <= NO_EFFECT[1] else Verdict.UNDECIDED
        )

    def instances_needed(self, bound: float = 1.0) -> int | None:
        """For a verdict in a share `POWER` of experiments, if the ratio and the spread are as seen here."""
        if not (0 < self.value < math.inf and math.isfinite(self.error)):
            return None
        log = math.log(self.value)
        inside = min(log - math.log(NO_EFFECT[0]), math.log(NO_EFFECT[1]) - log)
        if not (room := max(abs(log - math.log(bound)), inside)):
            return None
        errors = ndtri((1 + self.confidence) / 2) + ndtri(POWER)
        return max(FEWEST_INSTANCES, math.ceil(self.instances * (errors * self.error / room) ** 2))


def _of_instances(sides: Groups, samples: int) -> list[tuple[float, int]]:
    """The variance that each dataset adds, and its degrees of freedom. Instances are resampled in pairs."""
    rng, parts = np.random.default_rng(0), []
    for ours, base in sides:
        draws = rng.integers(size := len(ours), size=(samples, size))
        variance = float(_log_ratios(ours[draws], base[draws]).var()) * size / (size - 1)
        parts.append((variance / len(sides) ** 2, size - 1))
    return parts


def _of_trainings(groups: Groups, shift: float) -> list[tuple[float, int]]:
    """The same for the training seeds, which are paired if both methods have as many."""
    counts = [_by_seeds(side).shape[1] for side in groups[0]]
    return [
        (float(np.var(log_ratios_by_training(groups, shift, sides), ddof=1)) / count, count - 1)
        for sides in ([(0, 1)] if counts[0] == counts[1] else [(0,), (1,)])
        if (count := counts[sides[0]]) > 1
    ]


def log_ratios_by_training(groups: Groups, shift: float, sides: Sequence[int]) -> Vector:
    """For each training seed of these sides of the pairs. Those of another side are pooled."""

    def rows(side: int, values: Vector) -> Vector:
        logs = np.log1p(_by_seeds(values) / shift).mean(axis=2).T
        return logs if side in sides else logs.mean(axis=0, keepdims=True)

    return np.mean([_log_ratios(rows(0, ours), rows(1, base)) for ours, base in groups], axis=0)


def _by_seeds(values: Vector) -> Vector:
    return values.reshape(len(values), -1, values.shape[-1])


def _by_instance(values: Vector, shift: float) -> Vector:
    return np.log1p(_by_seeds(values) / shift).mean(axis=(1, 2))


def _log_ratios(ours: Vector, base: Vector) -> Vector:
    """For each row of shifted logarithms. Two means of zero tie: both began at the best known objective."""
    above, below = np.expm1(ours.mean(axis=1)), np.expm1(base.mean(axis=1))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(above == below, 0.0, np.log(above / below))
