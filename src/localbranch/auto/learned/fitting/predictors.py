"""The predictors of a solution that look at one variable at a time."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from localbranch.auto.learned.features import FREQUENCY
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.regression import Case, linear, sample


def frequency(cases: Sequence[Case], seed: int) -> Predictor:
    """It fits nothing: a variable does as it has done."""
    return Predictor.dense("frequency", [np.eye(FREQUENCY + 1)[:, FREQUENCY:]], [np.zeros(1)])


def perceptron(cases: Sequence[Case], seed: int) -> Predictor:
    features, left, weights = sample(cases, seed)
    # Two blank rows, since scikit-learn refuses a sample with only one label.
    features = np.pad(features, ((0, 2), (0, 0)))
    left, weights = np.append(left, [False, True]), np.append(weights, [1, 1])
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
    return Predictor.dense("perceptron", network.coefs_, network.intercepts_)


SIMPLE: dict[str, Callable[[Sequence[Case], int], Predictor]] = {
    "frequency": frequency,
    "linear": linear,
    "perceptron": perceptron,
}
