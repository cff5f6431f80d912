"""How long a trained `auto` takes to predict a solution, beside the time to read the model.

python benchmarks/inference.py EXPERIENCE.npz MODEL
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TypeVar

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.guidance import by_prediction
from localbranch.formats.model import read_model
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = perf_counter()
    return work(), perf_counter() - began


def main(file: Path, model: Path) -> None:
    problem, reading = timed(lambda: read_model(model))
    experience, loading = timed(lambda: Experience.load(file))
    guidance, matching = timed(lambda: by_prediction(problem, experience))
    if not guidance.predict:
        sys.exit(guidance.note)
    steps = {"loading, and matching the names": loading + matching}
    for name, relaxed in (("without", None), ("with", relaxation(problem, Clock(600)))):
        steps[f"the prediction {name} the LP"] = timed(partial(guidance.predict, relaxed))[1]
    kinds = {phase: each.name for phase, each in experience.predictors.items()}
    print(f"{problem.matrix.nnz} nonzeros, read in {reading:.3f} s; predictors: {kinds}")
    for name, seconds in (steps | {"all": sum(steps.values())}).items():
        print(f"{name}: {seconds:.3f} s, {seconds / reading:.2f} of the reading")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
