"""The numbers that share out the time of a run, with their reasons. In a repeatable run, seconds are work."""

# Turns. A paused subsolver loses nothing, so short ones keep its share close to its priority.
SHORTEST_TURN = 0.01  # seconds, at the outset, when the first solution matters most
TURN = 0.05

# The opening, in which on one core only the subsolvers run. It lasts from a turn to a head start.
TINY = 600  # nonzeros; on no more the prover goes first, as it may well end in its first turn
OPENING = 4e-6  # seconds for each nonzero; the quick searches need that long to get going
SEARCHING = 3.0  # times as long while there is no solution; in the first such part nothing needs the LP

# The prover's share of one core.
HOPEFUL = 0.92  # while it may soon end or leap, or nothing else gains
RACING = 0.45  # while there is no solution, or in its root node the gap is wide
HOPELESS = 0.25  # otherwise, and whenever the subsolvers leap
HEAD_START = 1.0  # seconds of its own, in which it may end at any moment, as most models are easy
FORESIGHT = 4.0  # later it may if, at its recent rate, it ends within so many times its seconds so far
ROOT = 9.0  # seconds of its own, in which its root node may leap: on planning models, to near the optimum
WIDE = 0.1  # a gap; the nearer to it, the more a run loses if it waits for a leap that comes too late
LEAP = 0.1  # of the objective, gained by the subsolvers in the latter half of their time
STALLED = 0.3  # seconds of theirs without a gain, beside their opening and at least half their time
SECOND_OPINION = 2.0  # seconds that the others get to refute "infeasible"

# Priorities: the shares of the subsolvers while nothing gains.
URGENT = 4.0  # it makes what the pool lacks, such as a first solution or the LP optimum
GUIDED = 0.5  # the LP or a prediction tells it where to search
USUAL = 0.25
SLIGHT = 0.08  # it is there for the few models on which the others fail
FRESH = 8.0  # more, at first, for a search that succeeds soon if at all
ROUGH_LP = 4.0  # seconds for which a rough LP optimum is urgent; it takes so long to be worth rounding
SLOW_FRESH = 0.6  # seconds in which that fades, not a turn: for the simplex method, and a first solution
PIVOTS = 3e8  # rows times nonzeros, beyond which its priority falls; it takes a pivot or so for each row

# The reward for a gain. A usual one adds 1 to a priority, for a while.
MEMORY = 0.3  # the share of the run so far over which the weight of a turn falls to 1/e
SMALL_GAIN = 0.01  # of the gap; smaller gains earn less, or a crawl would keep the core from a leap


def fresh(seconds: float, lasting: float = TURN) -> float:
    """What is left of `FRESH` after a subsolver has run for so long."""
    return FRESH / (1 + seconds / lasting) ** 2
