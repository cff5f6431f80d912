"""Which subsolvers and sizes pay on a family. Each run moves what the earlier ones left."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from localbranch.milp.problem import Vector
from localbranch.search.step import Outcome

_CLOSE_ENOUGH = 1e-3  # a gap below this earns little more, as in the MIPFEAS score
_NEAR = 0.01  # a gap to the optimum, within which a prover has no more need of its heuristics
_PRIOR = 1.0  # the credit that it takes to tell a subsolver from an average one
_FACTORS = (0.15, 3.0)  # none is dropped: the next model may need it, if only for the proof
_NEVER_FIRST = 0.3
_GAINS = (Outcome.OPTIMAL, Outcome.IMPROVED)
_LOW = 0.3  # a quantile of the sizes, since growing costs less than shrinking
_KEPT = 0.85  # of the evidence, from one run to the next
_STEP = 0.3  # the weight of the latest run in a mean


@dataclass(frozen=True)
class Run:
    found: Sequence[tuple[str, float, float]]  # each new best: the subsolver, the time, and the objective
    seconds: dict[str, float]  # that each subsolver had
    steps: Sequence[tuple[str, int, Outcome]]  # each sub-MILP: the subsolver, the size, and how it ended
    length: float  # in seconds
    proved: bool
    gap: float = math.inf  # to the bound, at the end

    def gaps(self, best_known: float) -> Vector:
        """Of each new best."""
        objectives = np.array([objective for *_, objective in self.found])
        sizes = np.maximum(np.abs(objectives), max(abs(best_known), 1e-9))
        return np.minimum(np.abs(objectives - best_known) / sizes, 1)

    def was_early(self, best_known: float) -> bool:
        """Whether it proved the optimum, and came near it in its first half."""
        moments = np.array([moment for _, moment, _ in self.found])
        return self.proved and bool((self.gaps(best_known)[moments <= self.length / 2] <= _NEAR).any())


@dataclass(frozen=True)
class TunedSettings:
    """How to search on this family. The defaults are those of an untrained run."""

    radius: float = 1.0  # the distance to good solutions, over the one that a prediction expects
    shares: dict[str, float] = field(default_factory=dict)  # a factor on each subsolver's priority
    racing: dict[str, float] = field(default_factory=dict)  # the same, until there is a solution
    sizes: dict[str, int] = field(default_factory=dict)  # the first size of each neighbourhood
    seconds: float = 0.0  # the length of the runs that these come from
    evidence: dict[str, float] = field(default_factory=dict)  # the credit that each share rests on
    proves: float = 0.0  # the share of the recent runs that ended in a proof
    early: float = 1.0  # the share that did, and came near the optimum in their first half
    gap: float = 1.0  # the least that a recent run ended with

    @property
    def proof_seconds(self) -> float:
        """How long a run takes if it usually ends in a proof, and else 0."""
        return self.seconds if self.proves > 0.5 else 0.0

    @property
    def provable(self) -> bool:
        """Often enough that a prediction should take no time from the prover."""
        return self.proves >= 0.2

    @property
    def lean(self) -> bool:
        """The prover can count on a solution near the optimum, so it waits for one and only proves."""
        return bool(self.proof_seconds) and self.early > 0.5

    def after(self, run: Run, best_known: float) -> "TunedSettings":
        first = run.found[0][0]
        racing = {
            name: _mean(self.racing.get(name, 1.0), _NEVER_FIRST + _FACTORS[1] * (name == first))
            for name in run.seconds
        }
        return replace(
            self._credited(run, best_known),
            racing=self.racing | racing,
            sizes=self.sizes | self._sizes(run),
            seconds=_mean(self.seconds or run.length, run.length),
            gap=min(run.gap, self.gap / _KEPT, 1.0),
            proves=_mean(self.proves, run.proved) if self.seconds else float(run.proved),
            early=_mean(self.early, run.was_early(best_known)),
        )

    def with_radius(self, needed: float) -> "TunedSettings":
        return replace(self, radius=float(np.exp(_mean(np.log(self.radius), np.log(needed)))))

    def _credited(self, run: Run, best_known: float) -> "TunedSettings":
        """Each one's credit, the logarithm of the factor by which it cut the gap, stands against its time."""
        credit: dict[str, float] = defaultdict(float)
        logs = np.log(run.gaps(best_known) + _CLOSE_ENOUGH)
        for (name, *_), cut in zip(run.found[1:], -np.diff(logs), strict=True):
            credit[name] += cut
        rate = float(sum(credit.values())) / max(sum(run.seconds.values()), 1e-9)
        shares, evidence = dict(self.shares), dict(self.evidence)
        for name, spent in run.seconds.items():
            before = _PRIOR + _KEPT * evidence.get(name, 0.0)
            factor = (before * shares.get(name, 1.0) + credit[name]) / (before + rate * spent)
            shares[name], evidence[name] = float(np.clip(factor, *_FACTORS)), before + rate * spent - _PRIOR
        return replace(self, shares=shares, evidence=evidence)

    def _sizes(self, run: Run) -> dict[str, int]:
        """From the sub-MILPs that gained, and from where the run had settled."""
        good = {name: [size] for name, size, _ in run.steps}
        for name, size, outcome in run.steps:
            good[name] += [size] * (outcome in _GAINS)
        logs = {name: np.log(np.quantile(sizes, _LOW)) for name, sizes in good.items()}
        return {
            name: round(np.exp(_mean(np.log(self.sizes[name]), log) if name in self.sizes else log))
            for name, log in logs.items()
        }


def _mean(before: float, latest: float) -> float:
    return float(before + _STEP * (latest - before))
