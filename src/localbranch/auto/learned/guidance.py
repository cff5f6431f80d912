"""What steers a run of `auto` on a model of a known family. It never decides what is feasible or optimal."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from localbranch.auto.learned.experience import Experience, TunedSettings
from localbranch.auto.learned.features import Prediction, VariableFeatures
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.milp.problem import Problem
from localbranch.solvers.lp import Relaxed

Predict = Callable[[Relaxed | None], Prediction | None]  # given the best LP optimum that there is so far

_KNOWN_SHARE = 0.5  # of the variables, at least
_STRANGER = "the model is of another family than those trained on ({}), so this is plain auto"


@dataclass(frozen=True)
class Guidance:
    precedents: Precedents | None = None
    predict: Predict | None = None
    tuned: TunedSettings = field(default_factory=TunedSettings)
    note: str = ""  # why there is none


def by_prediction(problem: Problem, experience: Experience) -> Guidance:
    if not experience.predictors:
        return Guidance(note="training found no gain on this family, so this is plain auto")
    if difference := experience.family.difference(problem):
        return Guidance(note=_STRANGER.format(f"it differs in {difference}"))
    memory = experience.memory.matched_to(problem.names)
    if memory.instances and (known := np.mean(~np.isnan(memory.solutions).all(axis=0))) < _KNOWN_SHARE:
        return Guidance(note=_STRANGER.format(f"{1 - known:.0%} of its variables have new names"))
    precedents = Precedents(problem, memory)
    features = cache(lambda: VariableFeatures(precedents))  # later, as an old solution comes first

    def predict(relaxed: Relaxed | None) -> Prediction | None:
        if not (predictor := experience.predictors.get("late" if relaxed else "early")):
            return None
        return features().prediction(predictor.chances(features(), relaxed), relaxed)

    return Guidance(precedents, predict, experience.tuned)


def by_old_solution(problem: Problem, experience: Experience) -> Guidance:
    """A control: plain `auto`, from the best old solution."""
    return Guidance(Precedents(problem, experience.memory.matched_to(problem.names)))


def by_lp(problem: Problem, experience: Experience) -> Guidance:
    """A control: the LP optimum stands in for the prediction. The usual shares leave time for that LP."""
    nothing = Precedents(problem, Memory.empty().in_terms_of(problem.names))

    def predict(relaxed: Relaxed | None) -> Prediction | None:
        if not relaxed:
            return None
        features = VariableFeatures(nothing)
        dearness = np.abs(relaxed.reduced_costs[features.columns])
        blur = 0.02 / (1 + np.searchsorted(np.sort(dearness), dearness) / 100)
        return features.prediction(features.away(relaxed.values).clip(blur, 1 - blur), relaxed)

    return Guidance(predict=predict, tuned=TunedSettings(experience.tuned.radius))


GUIDES = {"prediction": by_prediction, "old-solution": by_old_solution, "lp": by_lp}
