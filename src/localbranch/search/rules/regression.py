"""Rules for phi0: the paper's GNN, and the control that ignores the instance."""

from collections.abc import Callable, Collection
from typing import Any

from localbranch.errors import InputError
from localbranch.milp.problem import Problem, Solution
from localbranch.networks.design import BUILT_IN, FEATURES, Design
from localbranch.networks.graph import Columns, IncumbentWithLp
from localbranch.networks.weights import Arrays, load_weights
from localbranch.search.rules import Context


class PredictedPhi:
    def __init__(
        self,
        context: Context,
        named: Collection[str] = (),  # the user's code that the weights may need
        in_torch: Callable[[Design, int, Columns, Arrays], Any] | None = None,  # runs any other network
    ) -> None:
        assert context.weights
        arrays, header = load_weights(context.weights, "gnn")
        design = Design.stored(context.weights, header, named)
        self.features = design.part("features", FEATURES)
        if design.network in BUILT_IN:
            self.gnn = BUILT_IN[design.network](arrays)
        elif in_torch:
            self.gnn = in_torch(design, header["settings"]["width"], Columns(*header["columns"]), arrays)
        else:
            raise InputError(f"{context.weights}: only an experiment can run the network {design.network}")

    def phi(self, problem: Problem, incumbent: IncumbentWithLp) -> float:
        return self.gnn.predict(self.features(problem, incumbent))


class MeanPhi:
    def __init__(self, context: Context) -> None:
        assert context.weights
        self.mean = float(load_weights(context.weights, "mean")[0]["phi"])

    def phi(self, problem: Problem, incumbent: Solution) -> float:
        return self.mean
