"""Learning to predict a family's solutions. Its latest models choose the predictor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import Family, traits
from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.fitting.predictors import SIMPLE
from localbranch.auto.learned.fitting.solved import SolvedModel
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.regression import Case, linear, log_loss
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import completed

FitGnn = Callable[[Sequence[Case], Sequence[Case]], Predictor]  # from the cases to fit, and those that choose

_FEWEST_TO_CHOOSE = 6  # models; fewer get the regression, which needs least
_CHOOSING = 0.2  # of the models
_HISTORY_COUNTS = 0.97  # if it cuts the loss to this share
_WORTH_IT = 0.97  # likewise for a predictor that is slower than another
_START_SECONDS = 2.0  # for the LP that completes an old solution
_RADIUS_COVERS = 0.8  # of the known solutions


@dataclass(frozen=True)
class Fit:
    experience: Experience
    losses: dict[str, dict[str, float]]  # on the models that chose, by phase and predictor


def learn(models: Sequence[SolvedModel], kinds: Sequence[str], seed: int, fit_gnn: FitGnn) -> Fit:
    """The models come with the oldest first."""
    memory = Memory()
    for each in models:
        memory = memory.matched_to(each.problem).adding(each.name, each.solution, each.optima[-1])
    early, blind = ([_case(each, known) for each in models] for known in (memory, Memory()))
    if len(models) >= _FEWEST_TO_CHOOSE and not _history_serves(early, blind):
        memory, early = Memory(), blind
    late = [
        [replace(case, relaxed=relaxed) for relaxed in each.optima]
        for case, each in zip(early, models, strict=True)
    ]
    chosen, losses = {}, {}
    chosen["early"], losses["early"] = _choose([[case] for case in early], kinds, seed, None)
    chosen["late"], losses["late"] = _choose(late, kinds, seed, fit_gnn if "gnn" in kinds else None)
    radius = np.quantile([case.radius(chosen["late"]) for case in _all(late)], _RADIUS_COVERS)
    family, tuned = Family.of([traits(each.problem) for each in models]), TunedSettings(float(radius))
    return Fit(Experience(family, memory, chosen, tuned), losses)


def _case(model: SolvedModel, memory: Memory) -> Case:
    others = replace(memory, latest=None) if memory.by_names else memory
    others = others.without(model.name).matched_to(model.problem).present
    return Case(VariableFeatures(Precedents(model.problem, others)), None, model.solution.values)


def _history_serves(early: list[Case], blind: list[Case]) -> bool:
    """As evidence or as starts. An old roster may say nothing of today's best, and yet be a good start."""
    if _unseen_loss(early) < _HISTORY_COUNTS * _unseen_loss(blind):
        return True
    return 2 * sum(_gives_a_start(case.features.precedents) for case in early) >= len(early)


def _gives_a_start(old: Precedents) -> bool:
    """Whether the closest that no row rules out holds, once an LP has set its continuous variables."""
    closest = [number for number in old.closest_first if old.completable[number]][:1]
    return any(completed(old.problem, old.points[number], Clock(_START_SECONDS)) for number in closest)


def _unseen_loss(cases: list[Case]) -> float:
    """Of a regression on each half, fitted on the other."""
    return log_loss(linear(cases[::2]), cases[1::2]) + log_loss(linear(cases[1::2]), cases[::2])


def _choose(
    cases: list[list[Case]], kinds: Sequence[str], seed: int, fit_gnn: FitGnn | None
) -> tuple[Predictor, dict[str, float]]:
    """Each model has its own list of cases, which differ in how rough the LP is."""
    if len(cases) < _FEWEST_TO_CHOOSE:
        return linear(_all(cases)), {}
    count = max(2, round(_CHOOSING * len(cases)))
    seen, unseen = cases[:-count], cases[-count:]
    tried = [fit(_all(seen), seed) for name, fit in SIMPLE.items() if name in kinds]
    tried += [fit_gnn(_in_turn(seen), _in_turn(unseen))] if fit_gnn else []
    tried = tried or [linear(_all(seen))]
    loss = {predictor.name: log_loss(predictor, _all(unseen)) for predictor in tried}
    best = next(each for each in tried if _WORTH_IT * loss[each.name] <= min(loss.values()))
    return SIMPLE[best.name](_all(cases), seed) if best.name in SIMPLE else best, loss


def _all(cases: list[list[Case]]) -> list[Case]:
    return [case for own in cases for case in own]


def _in_turn(cases: list[list[Case]]) -> list[Case]:
    return [own[index % len(own)] for index, own in enumerate(cases)]
