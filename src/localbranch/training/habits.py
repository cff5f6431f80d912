"""Which workers and neighbourhoods paid on a family, and at what sizes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.search.step import Outcome

_CLOSE_ENOUGH = 1e-3  # a gap below this earns little more, as in the MIPFEAS score
_PRIOR = 1.0  # the credit that it takes to tell a worker from an average one
_FACTORS = (0.15, 3.0)  # no worker is dropped: the next model may need it, if only for the proof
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


def sizes(runs: Sequence[Run]) -> dict[str, int]:
    """A little below the usual size of a sub-MILP that gained, since growing costs less than shrinking."""
    gainful: dict[str, list[int]] = defaultdict(list)
    for run in runs:
        for worker, size, outcome in run.steps:
            if outcome in (Outcome.OPTIMAL, Outcome.IMPROVED):
                gainful[worker].append(size)
    return {name: int(np.quantile(each, 0.3)) for name, each in gainful.items() if len(each) >= _FEWEST_STEPS}
