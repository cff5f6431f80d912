"""The logistic regression that predicts a solution. It needs only NumPy, and takes in one model at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from localbranch.auto.learned.features import FREQUENCY, VariableFeatures
from localbranch.auto.learned.predictor import Predictor
from localbranch.milp.problem import Vector
from localbranch.networks.graph import Features
from localbranch.solvers.lp import Relaxed

_ROWS = 6_000  # variables of one model that a fit sees, at most; most of the others are plain to predict
_SUREST = 1e-4  # no one mistake may decide the loss
_KEPT = 0.75  # of the evidence, from one model to the next; the features change as the history grows
_RECENT = 1 / (1 - _KEPT)  # models that the evidence then amounts to
_NEWTON_STEPS, _HALVINGS, _SETTLED = 12, 10, 1e-3


@dataclass(frozen=True, eq=False)
class Case:
    """A model, with features that its own solution has no part in."""

    features: VariableFeatures
    relaxed: Relaxed | None
    solution: Vector

    @property
    def left(self) -> np.ndarray:
        """Whether each integer variable has left its anchor."""
        return self.features.away(self.solution) > 0.5

    def radius(self, predictor: Predictor) -> float:
        """The distance from the prediction to the solution, over the one that it expects."""
        prediction = self.features.prediction(predictor.chances(self.features, self.relaxed), self.relaxed)
        binaries = self.features.problem.binaries
        distance = np.count_nonzero((prediction.values != self.solution)[binaries])
        return float((distance + 1) / (prediction.doubt[binaries].sum() + 1))


def log_loss(predictor: Predictor, cases: Sequence[Case]) -> float:
    """The mean over the models of the mean over their integer variables."""
    losses = []
    for case in cases:
        chances = predictor.chances(case.features, case.relaxed).clip(_SUREST, 1 - _SUREST)
        losses.append(-np.log(np.where(case.left, chances, 1 - chances)).sum() / max(len(chances), 1))
    return float(np.mean(losses))


def linear(cases: Sequence[Case], seed: int = 0, before: Predictor | None = None) -> Predictor:
    """With `before`, it goes on from that fit, whose curvature stands in for the models that it saw.

    Without any evidence, a variable does as it has done.
    """
    features, left, weights = sample(cases, seed)
    x = np.column_stack([features, np.ones(len(left))])
    prior, precision = np.eye(x.shape[1])[FREQUENCY], np.eye(x.shape[1])
    if before:
        assert before.precision is not None
        prior = np.append(before.weights["0.weight"], before.weights["0.bias"]).astype(np.float64)
        precision = _KEPT * before.precision + (1 - _KEPT) * precision

    def loss(w: Vector) -> float:
        return float(
            weights @ np.logaddexp(0, (1 - 2 * left) * (x @ w)) + (w - prior) @ precision @ (w - prior) / 2
        )

    w, least = prior, loss(prior)
    for _ in range(_NEWTON_STEPS):
        chances = expit(x @ w)
        curvature = precision + (x.T * (weights * chances * (1 - chances))) @ x
        step = np.linalg.solve(curvature, x.T @ (weights * (chances - left)) + precision @ (w - prior))
        tries = (w - step / 2**halving for halving in range(_HALVINGS))
        w, last = next((each for each in tries if loss(each) <= least), w), least
        if (least := loss(w)) > (1 - _SETTLED) * last:
            break
    return Predictor.dense("linear", [w[:-1, None]], [w[-1:]], curvature * min(1, _RECENT / len(cases)))


def sample(cases: Sequence[Case], seed: int) -> tuple[Features, np.ndarray, Vector]:
    """Features, labels and weights. The rarer label is drawn more often, and its weight makes up for that."""
    rng, labels = np.random.default_rng(seed), [case.left for case in cases]
    counts = np.bincount(np.concatenate(labels).astype(int), minlength=2)
    shares = np.minimum(1, np.array([0.75, 0.25]) * _ROWS * min(len(cases), 10) / np.maximum(counts, 1))
    drawn = [rng.random(len(left)) < shares[left.astype(int)] for left in labels]
    parts = [case.features.table(case.relaxed)[rows] for case, rows in zip(cases, drawn, strict=True)]
    left = np.concatenate([each[rows] for each, rows in zip(labels, drawn, strict=True)])
    return np.nan_to_num(np.vstack(parts)), left, 1 / shares[left.astype(int)]
