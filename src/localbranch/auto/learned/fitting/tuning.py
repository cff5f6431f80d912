"""Which workers and neighbourhoods paid on a family, and at what sizes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.search.step import Outcome

_CLOSE_ENOUGH = 1e-3  # a gap below this earns little more, as in the MIPFEAS score
_PRIOR = 1.0  # the credit that it takes to tell a worker from an average one
_FACTORS = (0.15, 3.0)  # no worker is dropped: the next model may need it, if only for the proof
_NEVER_FIRST = 0.3
_GAINS = (Outcome.OPTIMAL, Outcome.IMPROVED)
_LOW = 0.3  # a quantile of the sizes, since growing costs less than shrinking
_FEWEST_STEPS = 5


@dataclass(frozen=True)
class Run:
    best_known: float
    found: Sequence[tuple[str, float]]  # each new best: the worker, and the objective
    seconds: dict[str, float]  # that each worker had
    steps: Sequence[tuple[str, int, Outcome]]  # each sub-MILP: the worker, the size, and how it ended


def shares(runs: Sequence[Run]) -> dict[str, float]:
    """A worker's credit, the logarithm of the factor by which it cut the gap, is set against its time."""
    credit: dict[str, float] = defaultdict(float)
    seconds: dict[str, float] = defaultdict(float)
    for run in runs:
        objectives = np.array([objective for _, objective in run.found])
        sizes = np.maximum(np.abs(objectives), max(abs(run.best_known), 1e-9))
        logs = np.log(np.minimum(np.abs(objectives - run.best_known) / sizes, 1) + _CLOSE_ENOUGH)
        for (worker, _), cut in zip(run.found[1:], -np.diff(logs), strict=True):
            credit[worker] += cut
        for worker, spent in run.seconds.items():
            seconds[worker] += spent
    rate = sum(credit.values()) / max(sum(seconds.values()), 1e-9)
    factors = {name: (credit[name] + _PRIOR) / (rate * spent + _PRIOR) for name, spent in seconds.items()}
    return {name: float(np.clip(factor, *_FACTORS)) for name, factor in factors.items()}


def racing(runs: Sequence[Run]) -> dict[str, float]:
    """By how often a worker had the first solution."""
    firsts = Counter(run.found[0][0] for run in runs)
    names = {name for run in runs for name in run.seconds}
    return {name: _NEVER_FIRST + _FACTORS[1] * firsts[name] / len(runs) for name in sorted(names)}


def sizes(runs: Sequence[Run]) -> dict[str, int]:
    """From the sub-MILPs that gained, and from where each run had settled."""
    good: dict[str, list[int]] = defaultdict(list)
    for run in runs:
        last = {worker: size for worker, size, _ in run.steps}
        gainful = [(worker, size) for worker, size, outcome in run.steps if outcome in _GAINS]
        for worker, size in [*last.items(), *gainful]:
            good[worker].append(size)
    return {name: int(np.quantile(each, _LOW)) for name, each in good.items() if len(each) >= _FEWEST_STEPS}
