"""Learning to predict a family's solutions. Validation chooses the predictor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.auto.learned.experience import Experience, TunedSettings
from localbranch.auto.learned.family import Family, traits
from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.fitting.predictors import SIMPLE, Case, linear, log_loss
from localbranch.auto.learned.fitting.solved import SolvedModel, remembered
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.predictor import Predictor

FitGnn = Callable[[Sequence[Case], Sequence[Case]], Predictor]  # from training and validation cases

_HISTORY_COUNTS = 0.97  # if it cuts the loss to this share
_WORTH_IT = 0.97  # likewise for a predictor that is slower than another
_RADIUS_COVERS = 0.8  # of the known solutions


@dataclass(frozen=True)
class Fit:
    experience: Experience
    losses: dict[str, dict[str, float]]  # on the validation models, by phase and predictor


def learn(
    training: Sequence[SolvedModel],
    validation: Sequence[SolvedModel],
    kinds: Sequence[str],
    seed: int,
    fit_gnn: FitGnn,
) -> Fit:
    splits, memory = (training, validation), Memory.joined(remembered(training))
    early, blind = (
        [[_case(each, known) for each in split] for split in splits] for known in (memory, Memory.empty())
    )
    # Judged on all the models, as the few that validate have had no practice, and their solutions are poorer.
    with_history, without = (log_loss(linear(seen, seed), seen + unseen) for seen, unseen in (early, blind))
    lines_up = with_history < _HISTORY_COUNTS * without
    late = [
        [
            Case(case.features, relaxed, case.solution)
            for case, each in zip(*pair, strict=True)
            for relaxed in each.optima
        ]
        for pair in zip(early if lines_up else blind, splits, strict=True)
    ]
    chosen, losses = {}, {}
    phases = {"early": early, "late": late} if lines_up else {"late": late}
    for phase, (seen, unseen) in phases.items():
        tried = [fit(seen, seed) for name, fit in SIMPLE.items() if name in kinds]
        if "gnn" in kinds and phase == "late":
            tried.append(fit_gnn(_one_for_each(seen, training), _one_for_each(unseen, validation)))
        tried = tried or [linear(seen, seed)]
        losses[phase] = loss = {predictor.name: log_loss(predictor, unseen) for predictor in tried}
        chosen[phase] = next(each for each in tried if _WORTH_IT * loss[each.name] <= min(loss.values()))
    family = Family.of([traits(each.problem) for split in splits for each in split])
    tuned = TunedSettings(_radius(chosen["late"], [*late[0], *late[1]]))
    return Fit(Experience(family, memory if lines_up else Memory.empty(), chosen, tuned), losses)


def _case(model: SolvedModel, memory: Memory) -> Case:
    others = memory.without(model.name).in_terms_of(model.problem.names)
    return Case(VariableFeatures(Precedents(model.problem, others)), None, model.solution.values)


def _one_for_each(cases: Sequence[Case], models: Sequence[SolvedModel]) -> list[Case]:
    """Of each model's cases, which differ in how rough the LP is, each in turn."""
    count = len(cases) // len(models)
    return [cases[count * index + index % count] for index in range(len(models))]


def _radius(predictor: Predictor, cases: Sequence[Case]) -> float:
    ratios = []
    for case in cases:
        prediction = case.features.prediction(predictor.chances(case.features, case.relaxed), case.relaxed)
        binaries = case.features.problem.binaries
        distance = np.count_nonzero((prediction.values != case.solution)[binaries])
        ratios.append((distance + 1) / (prediction.doubt[binaries].sum() + 1))
    return float(np.quantile(ratios, _RADIUS_COVERS))
