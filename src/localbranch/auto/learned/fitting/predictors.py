"""Fitting each kind of predictor of a solution, and judging it."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from localbranch.auto.learned.features import FREQUENCY, VariableFeatures
from localbranch.auto.learned.predictor import Predictor
from localbranch.milp.problem import Vector
from localbranch.networks.graph import Features
from localbranch.solvers.lp import Relaxed

_ROWS = 60_000  # variables that scikit-learn sees, at most; most of the others are plain to predict
_SUREST = 1e-4  # no one mistake may decide the loss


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


def log_loss(predictor: Predictor, cases: Sequence[Case]) -> float:
    """The mean over the models of the mean over their integer variables."""
    losses = []
    for case in cases:
        chances = predictor.chances(case.features, case.relaxed).clip(_SUREST, 1 - _SUREST)
        losses.append(-np.log(np.where(case.left, chances, 1 - chances)).sum() / max(len(chances), 1))
    return float(np.mean(losses))


def frequency(cases: Sequence[Case], seed: int) -> Predictor:
    """It fits nothing: a variable does as it has done."""
    return _dense("frequency", [np.eye(FREQUENCY + 1)[:, FREQUENCY:]], [np.zeros(1)])


def linear(cases: Sequence[Case], seed: int) -> Predictor:
    features, left, weights = _sample(cases, seed)
    fitted = LogisticRegression(solver="newton-cholesky").fit(features.astype(np.float64), left, weights)
    return _dense("linear", [fitted.coef_.T], [fitted.intercept_])


def perceptron(cases: Sequence[Case], seed: int) -> Predictor:
    features, left, weights = _sample(cases, seed)
    batch = min(256, len(left))
    epochs = min(200, round(6000 * batch / len(left)))
    network = MLPClassifier(
        (24,),
        alpha=0.01,
        batch_size=batch,
        learning_rate_init=3e-3,
        max_iter=epochs,
        tol=0,
        random_state=seed,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # the count of steps is fixed
        network.fit(features, left, weights)
    return _dense("perceptron", network.coefs_, network.intercepts_)


SIMPLE: dict[str, Callable[[Sequence[Case], int], Predictor]] = {
    "frequency": frequency,
    "linear": linear,
    "perceptron": perceptron,
}


def _dense(name: str, weights: Sequence[np.ndarray], biases: Sequence[np.ndarray]) -> Predictor:
    layers = {"weight": weights, "bias": biases}
    return Predictor(
        name, {f"{i}.{key}": each.astype(np.float32) for key in layers for i, each in enumerate(layers[key])}
    )


def _sample(cases: Sequence[Case], seed: int) -> tuple[Features, np.ndarray, Vector]:
    """Features, labels and weights. The rarer label is drawn more often, and its weight makes up for that."""
    rng, labels = np.random.default_rng(seed), [case.left for case in cases]
    counts = np.bincount(np.concatenate(labels), minlength=2)
    shares = np.minimum(1, np.array([0.75, 0.25]) * _ROWS / np.maximum(counts, 1))
    drawn = [rng.random(len(left)) < shares[left.astype(int)] for left in labels]
    parts = [case.features.table(case.relaxed)[rows] for case, rows in zip(cases, drawn, strict=True)]
    # Two blank rows, since scikit-learn refuses a sample with only one label.
    features = np.vstack([*parts, np.zeros((2, parts[0].shape[1]), dtype=np.float32)])
    left = np.concatenate([*(each[rows] for each, rows in zip(labels, drawn, strict=True)), [False, True]])
    return features, left, 1 / shares[left.astype(int)]
