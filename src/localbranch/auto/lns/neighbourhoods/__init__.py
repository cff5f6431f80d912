"""Which variables a neighbourhood of size k frees. This is the extension point of `auto`.

To add a selector, write a function like these, and name it in `auto.neighbourhoods` as "module:function".
"""

from localbranch.auto.lns.neighbourhoods.crossover import by_crossover
from localbranch.auto.lns.neighbourhoods.graph import by_graph, by_patch
from localbranch.auto.lns.neighbourhoods.lb_relax import by_lb_relax
from localbranch.auto.lns.neighbourhoods.lp import by_lp, by_lp_and_graph
from localbranch.auto.lns.neighbourhoods.predicted import by_prediction, by_prediction_and_graph
from localbranch.auto.lns.neighbourhoods.random import at_random
from localbranch.auto.lns.neighbourhoods.situation import Selector

SELECTORS: dict[str, Selector] = {
    "random": at_random,
    "lp": by_lp,
    "graph": by_graph,
    "lp-graph": by_lp_and_graph,
    "patch": by_patch,
    "lb-relax": by_lb_relax,
    "crossover": by_crossover,
}
PREDICTED: dict[str, Selector] = {
    "unlikely": by_prediction,
    "unlikely-graph": by_prediction_and_graph,
}
NEED_THE_LP = (by_lp, by_lp_and_graph, by_lb_relax)
