"""The numbers that share out the time of a run, with their reasons.

A worker's priority is its share of the time while nothing gains. A usual gain adds 1 to it for a while.
"""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Share:
    """Each priority holds until the worker has run for so many seconds."""

    racing: dict[float, float]  # while there is no solution
    later: dict[float, float]


WHOLE_MODEL = {
    # It ends within a second on most models, and then guides three neighbourhoods.
    "gradient": Share({0.5: 4.0, inf: 1.0}, {0.5: 4.0, inf: 1.0}),
    # It finds a solution at once or not at all, and improves on its first for a moment.
    "jump": Share({0.3: 3.0, inf: 0.7}, {0.4: 10.0, 1.2: 1.5, inf: 0.3}),
    # The likeliest to find a first solution of a tight model, and the quickest to a proof.
    "highs": Share({inf: 2.0}, {inf: 0.25}),
    # Without cuts it reaches its heuristics early. Later the neighbourhoods do the same work better.
    "dive": Share({2.0: 2.0, inf: 1.0}, {inf: 0.1}),
    # After the first solution, its priority follows the need for the exact LP; see below.
    "relaxation": Share({inf: 1.0}, {inf: 0.3}),
    # It is slow to start, and is there for the models that HiGHS gets wrong or cannot take.
    "scip": Share({0.3: 0.3, inf: 1.0}, {inf: 0.03}),
}

NEIGHBOURHOOD = 0.2
GUIDED_NEIGHBOURHOOD = 0.4  # those that the LP guides gain most
SUB_SOLVER = 0.5  # each: HiGHS is quicker on an easy sub-MILP, and SCIP finds more in a hard one

# The solvers that can prove the optimum.
EASY_PROOF = 1.3  # seconds; what a solver proves in so many is to be proved within a few
CLOSE = 0.02  # the gap at which a try for that proof is worth as much time as a usual gain
URGENT = 3.0  # the highest priority of that try
WHEN_STALLED = 4.0  # a factor on their priorities, as a tree search may get out where fixing does not

# The worker that solves the LP exactly.
GOOD_LP = 0.05  # a rough optimum that misses a smaller share of the rows guides as well as an exact one
FOR_THE_LP = 2.0  # its priority while there is no good one
FOR_RENS = 0.03  # and once it has its own, and goes on to round it

# Turns.
RACING_TURN = 0.03  # seconds; short, since the first solution matters most
SECOND_OPINION = 2.0  # seconds that the other workers get to refute "infeasible"
MEMORY = 0.3  # the share of the run so far over which the weight of a turn falls to 1/e
SHORTEST_MEMORY = 1.0  # seconds
HANDICAP = 0.05  # seconds that each worker is taken to have had at the outset

# Without child processes a solver cannot be paused, so each of its turns starts afresh.
FIRST_ATTEMPT = 0.3  # seconds
ATTEMPT_GROWTH = 3.0  # which wastes a third of the time, where doubling would waste half
ATTEMPT_SHARE = 0.4  # of the run so far, at most, once the neighbourhoods have work to do
