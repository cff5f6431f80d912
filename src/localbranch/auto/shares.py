"""The numbers that share out the time of a run, with their reasons. In a repeatable run, seconds are work."""

# The opening.
TINY = 2000  # nonzeros; on no more, the prover has the first turn, as it may well end in it
OPENING = 4e-6  # seconds for each nonzero, in which on one core only the subsolvers run
LONGEST_OPENING = 2.0  # seconds
QUICK = 0.4  # the first part of the opening, for the searches that need no LP

# The prover's share of one core.
HOPEFUL = 0.9  # while its gap closes fast enough to end, or nothing else gains
HOPELESS = 0.25  # otherwise; its root node may still leap past all that small gains have reached
HEAD_START = 1.0  # seconds of its own on a light model, in which it counts as hopeful
FORESIGHT = 4.0  # it is hopeful if, at its recent rate, it ends within so many times its seconds so far
STALLED = 0.5  # nothing else gains once this share of the subsolvers' time has passed since their last gain

# Priorities: the shares of the subsolvers while nothing gains. A usual gain adds 1 for a while.
URGENT = 4.0  # it makes what the pool lacks, such as a first solution or the LP optimum
GUIDED = 0.5  # the LP or a prediction tells it where to search
USUAL = 0.25
SLIGHT = 0.08  # it is there for the few models on which the others fail

# The reward for a gain.
MEMORY = 0.3  # the share of the run so far over which the weight of a turn falls to 1/e
SMALL_GAIN = 0.01  # of the gap; smaller gains earn less, or a crawl would keep the core from a leap
HANDICAP = 0.02  # seconds that each subsolver is taken to have had at the outset

# Turns.
SHORTEST_TURN = 0.005  # seconds, at the outset, when the first solution matters most
TURN = 0.05  # and at most; a paused subsolver loses nothing, and its share stays close to its priority
SECOND_OPINION = 2.0  # seconds that the others get to refute "infeasible"
TOGETHER = 1.0  # seconds after which, with several threads, each sub-MILP is worth a process

# Inside SCIP's own search.
BEFORE_SCIP = 0.15  # seconds, before its presolving; after it SCIP has the shares of the prover
