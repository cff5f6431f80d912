"""The numbers of the search. The defaults are the paper's, or its authors' where it is silent."""

from dataclasses import dataclass

from localbranch.search.distance import Distance

SIZES = ("k_symmetric", "k_asymmetric", "node_time_limit")
SWITCHES = ("afresh", "round_lp")  # only a method turns these on
METHOD_SETTINGS = ("reset_after_k0", "cuts", "approach", "ramp", *SIZES, *SWITCHES)  # a method may set these


@dataclass(frozen=True)
class Settings:
    distance: Distance = Distance.SYMMETRIC
    k_symmetric: int = 20  # the default k
    k_asymmetric: int = 10
    node_time_limit: float = 10.0  # the default t: seconds for one sub-MILP
    grow: float = 1.5  # lb-base's factor on k after a proof of infeasibility, and to diversify
    shrink: float = 0.5  # its factor after a time-out without gain
    failures_to_diversify: int = 2
    max_right_branches: int = 200  # older ones are dropped, which only allows searching a region again
    lp_share: float = 0.25  # of the time left, for the LP relaxation that gives k'

    # What the policies' actions do.
    k_step: float = 0.5
    t_step: float = 2.0
    min_k: int = 10
    min_t: float = 0.1
    max_t: float = 20.0
    reset_after_k0: bool = True  # after a predicted k0, go on from the default k and with no failures

    # This project's own changes, which are off in the paper.
    cuts: bool = True  # SCIP separates cuts in a sub-MILP
    approach: float = 0.0  # while steps are solved after a predicted k0, k is this share of the rest of k'
    ramp: float | None = None  # after the first step, t is at most this plus the time that has passed
    afresh: bool = False  # after each step with a new best, the rule for k0 gives k again
    round_lp: bool = False  # begin from a rounding of the LP optimum, if that beats the start

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", Distance(self.distance))  # a config gives its name

    @property
    def default_k(self) -> int:
        return self.k_asymmetric if self.distance is Distance.ASYMMETRIC else self.k_symmetric


@dataclass(frozen=True)
class Reading:
    """What the paper's section 6 leaves open about a call inside SCIP."""

    timing: str = "before-node"  # or after-lp, the node's first, or after-node
    presolved: bool = False  # search the model as SCIP has presolved it
