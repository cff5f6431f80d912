"""The ratio of two methods' primal integrals, and the verdict on it. Every table takes it from here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from localbranch.experiment.report.metrics import ratio_interval, swap_chances
from localbranch.milp.problem import Vector


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"
    TOO_FEW = "not enough instances"
    NOT_RUN = "not run"


def fewest_instances(confidence: float) -> int:
    """With fewer, winning on every one of them could still be chance."""
    return math.ceil(math.log2(2 / (1 - confidence)))


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float
    high: float
    groups: Sequence[Sequence[Vector]]
    shift: float
    confidence: float

    @classmethod
    def of(cls, groups: Sequence[Sequence[Vector]], shift: float, samples: int, confidence: float) -> "Ratio":
        return cls(*ratio_interval(groups, shift, samples, confidence), groups, shift, confidence)

    @property
    def instances(self) -> int:
        return sum(len(ours) for ours, _ in self.groups)

    def record(self) -> dict[str, float]:
        return {"ratio": self.value, "low": self.low, "high": self.high}

    def verdict(self, bound: float = 1.0) -> Verdict:
        """On the claim that the ratio is below `bound`.

        A bootstrap interval from a few instances is too narrow, so a permutation test must agree with it.
        """
        if self.instances < fewest_instances(self.confidence) or math.isnan(self.low):
            return Verdict.TOO_FEW
        as_low, as_high = swap_chances([(ours, bound * base) for ours, base in self.groups], self.shift)
        risk = (1 - self.confidence) / 2
        if self.high < bound and as_low <= risk:
            return Verdict.HOLDS
        return Verdict.FAILS if self.low > bound and as_high <= risk else Verdict.UNDECIDED
