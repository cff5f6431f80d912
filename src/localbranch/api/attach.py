"""`attach`: `auto` or local branching as a heuristic inside a user's own SCIP model."""

import warnings
from dataclasses import replace
from pathlib import Path

from pyscipopt import Model

from localbranch.api.options import Options, as_number, wrong_type
from localbranch.auto.inside_scip import AutoHeuristic
from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.folder import Folder
from localbranch.errors import InputError
from localbranch.networks.weights import models_folder
from localbranch.search.methods import named_method
from localbranch.search.plugin import Heuristic
from localbranch.search.settings import Settings

_NODE_TIME_LIMIT = 2.0


def attach(
    model: Model,
    *,
    frequency: int | None = None,
    method: str | None = None,
    models: str | Path | None = None,
    node_time_limit: float | None = None,
    seed: int = 0,
) -> Heuristic | AutoHeuristic:
    """Add a primal heuristic to `model`. Call it before `model.optimize()`.

    Args:
        model: A model that is not yet solved.
        frequency: For the paper's methods, the fewest nodes between two calls. By default there is one call.
        method: By default "auto", which takes a share of SCIP's time from before presolving on. One of the
            paper's methods runs before a node, if the incumbent is new since its last call.
        models: As in `solve`.
        node_time_limit: For the paper's methods, the seconds of a sub-MILP. By default 2.
        seed: As in `solve`.

    Returns:
        The heuristic, which counts its `calls` and the `solutions` that SCIP took.
    """
    if not isinstance(model, Model):
        raise wrong_type("the model", "a pyscipopt.Model", model)
    options = Options(method=method, models=models, seed=seed)  # which checks them
    limit = _NODE_TIME_LIMIT if node_time_limit is None else as_number("node_time_limit", node_time_limit)
    if frequency is not None and not as_number("frequency", frequency) >= 1:
        raise InputError(f"frequency must be at least 1, or None for a single call, not {frequency}")
    if not limit > 0:
        raise InputError(f"node_time_limit must be above 0, not {node_time_limit}")
    if model.getStageName() != "PROBLEM":
        raise InputError("attach needs a model that is not yet solved; call model.freeTransform() first")
    if f"heuristics/{Heuristic.NAME}/freq" in model.getParams():
        raise InputError("local branching is attached to this model already")
    folder = None if models is None else models_folder(Path(models))
    if method is None or options.auto:
        trained = [Experience.load(file) for file in Folder(Path(models)).files] if models else []
        if (frequency, node_time_limit) != (None, None) or (folder and not trained):
            idle = "frequency, node_time_limit and the paper's models have no effect on auto"
            warnings.warn(f"{idle}; they are for a method such as lb-srmrl", stacklevel=2)
        return AutoHeuristic(model, options.seed, trained)
    chosen, weights = named_method(method, folder, None, "first")
    settings = replace(chosen.as_trained(Settings(), *weights), node_time_limit=limit)
    return Heuristic(model, chosen.rules(settings, options.seed, *weights), settings, frequency, options.seed)
