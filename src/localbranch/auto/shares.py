"""The numbers that share out the time of a run, with their reasons.

A worker's priority is its share of the time while nothing gains. A usual gain adds 1 to it for a while.
"""

from dataclasses import dataclass, field
from math import inf
from typing import TypeVar

T = TypeVar("T")


def current(stages: dict[float, T], seconds: float) -> T:
    return next(stage for until, stage in stages.items() if seconds < until)


@dataclass(frozen=True)
class Share:
    """Each priority holds until the worker has run for so many seconds."""

    racing: dict[float, float]  # while there is no solution
    later: dict[float, float]
    steady: bool = False  # it keeps this share of the time, whatever the others gain
    sweeps: bool = False  # its work is passes over the model, so its later stages are longer on a large one
    # It may leap from a poor solution to a good one. So this is added, times the LP gap (Knowledge.lp_gap).
    leap: dict[float, float] = field(default_factory=dict)

    def at(self, seconds: float, solved: bool, lp_gap: float = 0.0) -> float:
        if not solved:
            return current(self.racing, seconds)
        return current(self.later, seconds) + lp_gap * current(self.leap | {inf: 0.0}, seconds)


WHOLE_MODEL = {
    # It has a first solution within milliseconds on most models, and gains fastest for a moment.
    "walk": Share({0.06: 16.0, 0.5: 3.0, inf: 0.6}, {0.06: 6.0, 0.4: 0.8, inf: 0.25}, sweeps=True),
    # Where the rows are tight, it has most often found the first solution.
    "tree": Share({0.1: 12.0, 1.5: 10.0, inf: 1.5}, {0.05: 2.0, 0.3: 0.5, inf: 0.15}),
    # Presolving is slow, but then the same two searches may succeed at once.
    "presolved": Share({3.0: 3.0, inf: 0.8}, {inf: 0.05}),
    # It guides those searches and three neighbourhoods, and is soon good enough for that.
    "gradient": Share({0.8: 4.0, 2.0: 1.0, inf: 0.5}, {0.7: 1.5, inf: 0.2}, sweeps=True),
    # On most models of moderate size it has the exact LP first. Where that is tight, its dives end near it.
    "simplex": Share(
        {0.05: 3.0, 1.0: 4.0, inf: 0.5}, {0.1: 6.0, 1.0: 0.8, inf: 0.1}, leap={1.0: 8.0, 3.0: 0.7}
    ),
    # It stands in for `walk` where that is not compiled. It finds a solution at once or not at all.
    "jump": Share({0.3: 6.0, inf: 0.7}, {0.4: 10.0, 1.2: 1.5, inf: 0.3}),
    # The likeliest to find a first solution once the quick searches have failed, and the quickest to a proof.
    # Its root node often leaps past all that small gains have reached, so those do not thin out its share.
    "highs": Share({0.3: 1.5, inf: 2.5}, {1.5: 1.3, inf: 0.45}, steady=True, leap={1.5: 0.8, 8.0: 0.6}),
    # Without cuts it reaches its heuristics early. Later the neighbourhoods do the same work better.
    "dive": Share({0.1: 0.5, inf: 1.0}, {inf: 0.08}),
    # After the first solution, its priority follows the need for the exact LP; see below.
    "relaxation": Share({0.1: 0.5, inf: 0.8}, {inf: 0.09}),
    # It is slow to start, and is there for the models that HiGHS gets wrong or cannot take.
    "scip": Share({inf: 0.25}, {inf: 0.03}),
}

# On a family that was trained on.
RECALL = Share({0.06: 60.0, inf: 15.0}, {0.2: 60.0, inf: 0.5})  # one LP each, so the cheapest gains of all
# These two cannot be paused, so `walk` and `tree` get a turn first. Each failure cuts their share.
REPAIR = Share({0.3: 9.0, inf: 4.0}, {0.5: 8.0, inf: 1.0})
BALL = Share({0.5: 6.0, inf: 3.0}, {0.5: 8.0, inf: 1.0})
NEW_EVIDENCE = 50.0  # the priority of predicting again, which is quick, when the LP has got further
PREDICTED_NEIGHBOURHOOD = 0.8

MODERATE = 200_000  # nonzeros; on more, the stages of a worker that sweeps grow in proportion
HUGE = 1_000_000  # and on more than this, those of every helper
LARGE = 500_000  # nonzeros; on more, a worker with a slight share would fill memory and get nowhere
SLIGHT = 0.1

NEIGHBOURHOOD = 0.2
LARGE_FOR_SCIP = 1e5  # free columns for each second of a sub-MILP; SCIP overruns its limit on more
GUIDED_NEIGHBOURHOOD = Share({}, {inf: 0.4}, leap={0.5: 3.0, 2.0: 0.5})  # those that the LP guides gain most
SUB_SOLVER = 0.5  # each: HiGHS is quicker on an easy sub-MILP, and SCIP finds more in a hard one

# The solvers that can prove the optimum.
# For each stage, the gap at which a try for that is worth a usual gain, and the highest priority of the try.
# It gets the highest once gains have stopped, as a tree search may also get out where fixing does not.
PROOF = {
    "highs": {1.3: (0.02, 3.0), 10.0: (0.003, 3.0), inf: (0.0005, 1.35)},
    "scip": {0.5: (0.02, 2.0), 10.0: (0.0002, 0.8), inf: (0.0, 0.2)},
}
TINY = 3000  # nonzeros; on no more, a solver may well end within its first turn
FIRST_TRY = {"highs": 8.0, "scip": 1.0}  # its priority for that turn

UNHINTED = 1.5  # seconds of HiGHS, or until its own first solution; a poor one turns its best heuristics off

# The workers that solve the LP.
FOR_A_GUIDE = 6.0  # the priority of `gradient` until there is any optimum, rough or exact
GOOD_LP = 0.05  # a rough optimum that misses a smaller share of the rows guides as well as an exact one
FOR_THE_LP = 2.0  # the priority of `relaxation` while there is no good one
LP_PATIENCE = 2.0  # seconds of the run that `simplex` and `gradient` get for one before that; more if LARGE
AFTER_THE_LP = {  # by the seconds since it had its own, in which it dives from that or rounds it
    "simplex": Share({1.5: 6.0, inf: 1.5}, {0.3: 2.0, 1.5: 0.6, inf: 0.15}, leap={0.8: 10.0, 2.0: 1.5}),
    "relaxation": Share({inf: 0.8}, {inf: 0.03}, leap={1.0: 2.0}),
}
FOR_A_SECOND_LP = {"gradient": 0.1, "simplex": 0.1, "relaxation": 0.03}  # once another has solved it


def hope_for_simplex(rows: int, nonzeros: int) -> float:
    """A factor on its priority until it has the LP. That takes a pivot or so per row, over the nonzeros."""
    hope = min(1.0, 3e8 / max((rows + 1000) * nonzeros, 1))
    return hope if hope > 0.05 else 0.0


# Turns.
RACING_TURN = 0.03  # seconds; short, since the first solution matters most
TURN = 0.05  # and after it; a paused worker loses nothing, and its share stays close to its priority
SECOND_OPINION = 2.0  # seconds that the other workers get to refute "infeasible"
MEMORY = 0.3  # the share of the run so far over which the weight of a turn falls to 1/e
SHORTEST_MEMORY = 1.0  # seconds
RECORD = (0.4, 2.5)  # the least and the most by which its gains over the whole run scale a priority
SMALL_GAIN = 0.01  # of the gap; smaller gains earn less, or a crawl would keep the core from a leap
HANDICAP = 0.05  # seconds that each worker is taken to have had at the outset

# Without child processes a solver cannot be paused, so each of its turns starts afresh.
FIRST_ATTEMPT = 0.3  # seconds
ATTEMPT_GROWTH = 3.0  # which wastes a third of the time, where doubling would waste half
ATTEMPT_SHARE = 0.4  # of the run so far, at most, once the neighbourhoods have work to do

# Inside SCIP's own search.
BEFORE_SCIP = 0.15  # seconds, before its presolving
BESIDE_SCIP = 1.5  # seconds for each of SCIP's own, while there is no solution or gains go on
BESIDE_SCIP_STALLED = 0.2  # and once they have stopped
