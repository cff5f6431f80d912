"""`attach`: local branching as a heuristic inside a user's own SCIP model."""

import warnings
from pathlib import Path

from pyscipopt import Model

from localbranch.api.options import Options, as_number, wrong_type
from localbranch.auto.inside_scip import AutoHeuristic
from localbranch.errors import InputError
from localbranch.models.experience import Experience
from localbranch.models.weights import SHIPPED, models_folder
from localbranch.search.methods import AUTO, named_method
from localbranch.search.plugin import Heuristic
from localbranch.search.settings import Settings


def attach(
    model: Model,
    *,
    frequency: int | None = None,
    method: str | None = None,
    models: str | Path | None = None,
    node_time_limit: float = 2.0,
    seed: int = 0,
) -> Heuristic | AutoHeuristic:
    """Add local branching to `model` as a primal heuristic. Call it before `model.optimize()`.

    It runs before a node, when the incumbent is new since its last call: once only by default, or at most
    every `frequency` nodes. `method` is one of the paper's, and `models` is as in `solve`. Each sub-MILP gets
    `node_time_limit` seconds. The object returned counts its `calls` and the `solutions` that SCIP took.

    The method "auto" takes a share of SCIP's time instead, from before presolving on. It is the default
    if `models` is a folder that `train` wrote. Only that and `seed` affect it.
    """
    if not isinstance(model, Model):
        raise wrong_type("the model", "a pyscipopt.Model", model)
    options = Options(method=method, models=models, seed=seed)  # which checks them
    node_time_limit = as_number("node_time_limit", node_time_limit)
    if frequency is not None and not as_number("frequency", frequency) >= 1:
        raise InputError(f"frequency must be at least 1, or None for a single call, not {frequency}")
    if not node_time_limit > 0:
        raise InputError(f"node_time_limit must be above 0, not {node_time_limit}")
    if model.getStageName() != "PROBLEM":
        raise InputError("attach needs a model that is not yet solved; call model.freeTransform() first")
    if {f"heuristics/{each.NAME}/freq" for each in (Heuristic, AutoHeuristic)} & model.getParams().keys():
        raise InputError("local branching is attached to this model already")
    trained = options.experience
    if method == AUTO or (method is None and trained):
        if frequency is not None or (models is not None and not trained):
            warnings.warn("frequency and the paper's models have no effect on auto", stacklevel=2)
        return AutoHeuristic(model, options.seed, Experience.load(trained) if trained else None)
    folder = None if models is None else models_folder(Path(models))
    _, chosen, family = named_method(method, folder, None, "first")
    settings = Settings(node_time_limit=node_time_limit)
    rules = chosen.rules(settings, options.seed, folder or SHIPPED, family, "first")
    return Heuristic(model, rules, settings, frequency, options.seed)
