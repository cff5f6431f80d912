"""The predictors of a solution that look at one variable at a time."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import logit
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from localbranch.auto.learned.features import FREQUENCY
from localbranch.auto.learned.forest import DEPTH
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.regression import Case, linear, sample
from localbranch.milp.problem import Vector
from localbranch.networks.graph import Features
from localbranch.networks.weights import Arrays


def frequency(cases: Sequence[Case], seed: int) -> Predictor:
    """It fits nothing: a variable does as it has done."""
    return Predictor.dense("frequency", [np.eye(FREQUENCY + 1)[:, FREQUENCY:]], [np.zeros(1)])


def perceptron(cases: Sequence[Case], seed: int) -> Predictor:
    features, left, weights = _with_both_labels(cases, seed)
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


def trees(cases: Sequence[Case], seed: int) -> Predictor:
    boosted = GradientBoostingClassifier(
        n_estimators=80, max_depth=DEPTH, min_samples_leaf=20, max_features="sqrt", random_state=seed
    )
    return Predictor("trees", forest_of(boosted.fit(*_with_both_labels(cases, seed))))


def forest_of(boosted: GradientBoostingClassifier) -> Arrays:
    grown = [each.tree_ for each in boosted.estimators_[:, 0]]
    sizes = [tree.node_count for tree in grown]
    roots = np.cumsum([0, *sizes[:-1]])
    below = np.vstack([np.column_stack([tree.children_left, tree.children_right]) for tree in grown])
    children = np.where(below < 0, np.arange(len(below))[:, None], below + np.repeat(roots, sizes)[:, None])
    return {
        "roots": roots,
        "children": children,
        "feature": np.concatenate([tree.feature for tree in grown]).clip(0),
        "threshold": np.concatenate([tree.threshold for tree in grown]),
        "value": boosted.learning_rate * np.concatenate([tree.value.ravel() for tree in grown]),
        "bias": logit(boosted.init_.class_prior_[1:]),
    }


def _with_both_labels(cases: Sequence[Case], seed: int) -> tuple[Features, np.ndarray, Vector]:
    """A sample with two blank rows more, since scikit-learn refuses one with only one label."""
    features, left, weights = sample(cases, seed)
    return np.pad(features, ((0, 2), (0, 0))), np.append(left, [False, True]), np.append(weights, [1, 1])


SIMPLE: dict[str, Callable[[Sequence[Case], int], Predictor]] = {
    "frequency": frequency,
    "linear": linear,
    "perceptron": perceptron,
    "trees": trees,
}
