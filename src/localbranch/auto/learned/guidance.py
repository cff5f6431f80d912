"""What steers a run of `auto` on a model of a known family. It never decides what is feasible or optimal."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import traits
from localbranch.auto.learned.features import Prediction, VariableFeatures
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.milp.problem import Problem
from localbranch.solvers.lp import Relaxed

GoesOn = Callable[[float], bool]  # given the most seconds that the work is worth
Predict = Callable[[Relaxed | None], Prediction | None]  # given the best LP optimum that there is so far

_LINING_UP, _SHORT_RUN = 0.1, 5.0  # the share of a usual run that it may take, or of so many seconds
_KNOWN_SHARE = 0.5  # of the variables, at least
STRANGER = "the model is of another family than the earlier ones ({}), so this is plain auto"


@dataclass(frozen=True)
class Guidance:
    precedents: Precedents | None = None
    predict: Predict | None = None
    tuned: TunedSettings = field(default_factory=TunedSettings)
    note: str = ""  # why there is none
    memory: Memory | None = None  # of the experience, matched to the model


Guide = Callable[[Problem, GoesOn], Guidance]  # lining a model up may take long, so it asks between its steps


def by_prediction(problem: Problem, goes_on: GoesOn = lambda _: True, *, experience: Experience) -> Guidance:
    if not experience.predictors:
        return Guidance(note="training found no gain on this family, so this is plain auto")
    if difference := experience.family.difference(traits(problem)):
        return Guidance(note=STRANGER.format(f"it differs in {difference}"))
    memory = _matched(problem, goes_on, experience)
    has_only_names = memory.instances and not experience.memory.latest
    if has_only_names and (known := np.mean(~np.isnan(memory.present.solutions).all(axis=0))) < _KNOWN_SHARE:
        return Guidance(note=STRANGER.format(f"{1 - known:.0%} of its variables have new names"))
    precedents = Precedents(problem, memory.present)
    features = cache(lambda: VariableFeatures(precedents))  # later, as an old solution comes first

    def predict(relaxed: Relaxed | None) -> Prediction | None:
        if not (predictor := experience.predictors.get("late" if relaxed else "early")):
            return None
        return features().prediction(predictor.chances(features(), relaxed), relaxed)

    return Guidance(precedents, predict, experience.tuned, memory=memory)


def by_old_solution(problem: Problem, goes_on: GoesOn, *, experience: Experience) -> Guidance:
    """A control: plain `auto`, from the best old solution."""
    return Guidance(Precedents(problem, _matched(problem, goes_on, experience).present))


def by_lp(problem: Problem, goes_on: GoesOn, *, experience: Experience) -> Guidance:
    """A control: the LP optimum stands in for the prediction. The usual shares leave time for that LP."""
    nothing = Precedents(problem, Memory().matched_to(problem))

    def predict(relaxed: Relaxed | None) -> Prediction | None:
        if not relaxed:
            return None
        features = VariableFeatures(nothing)
        dearness = np.abs(relaxed.reduced_costs[features.columns])
        blur = 0.02 / (1 + np.searchsorted(np.sort(dearness), dearness) / 100)
        return features.prediction(features.away(relaxed.values).clip(blur, 1 - blur), relaxed)

    return Guidance(predict=predict, tuned=TunedSettings(experience.tuned.radius))


def by_priorities(problem: Problem, goes_on: GoesOn, *, experience: Experience) -> Guidance:
    """A control: plain `auto`, with the shares and sizes that paid on this family."""
    return Guidance(tuned=experience.tuned)


def _matched(problem: Problem, goes_on: GoesOn, experience: Experience) -> Memory:
    most = _LINING_UP * max(experience.tuned.seconds, _SHORT_RUN)
    return experience.memory.matched_to(problem, lambda: goes_on(most))


GUIDES = {
    "prediction": by_prediction,
    "old-solution": by_old_solution,
    "lp": by_lp,
    "priorities": by_priorities,
}
