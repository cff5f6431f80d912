"""Rules for phi0: the paper's GNN, and the control that ignores the instance."""

from localbranch.milp.problem import Problem, Solution
from localbranch.networks.gnn import Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.networks.weights import load_weights
from localbranch.search.rules import Context


class PredictedPhi:
    def __init__(self, context: Context) -> None:
        assert context.weights
        self.gnn = Gnn(load_weights(context.weights, "gnn")[0])

    def phi(self, problem: Problem, incumbent: Solution) -> float:
        return self.gnn.predict(bipartite_graph(problem, incumbent))


class MeanPhi:
    def __init__(self, context: Context) -> None:
        assert context.weights
        self.mean = float(load_weights(context.weights, "mean")[0]["phi"])

    def phi(self, problem: Problem, incumbent: Solution) -> float:
        return self.mean
