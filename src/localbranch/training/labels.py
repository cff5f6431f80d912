"""The label phi0*: probe a grid of phi with one sub-MILP each, then take the cheapest (equation 9)."""

from dataclasses import dataclass

import numpy as np

from localbranch.errors import SolverError
from localbranch.milp.problem import EPSILON, Problem, Solution, Vector
from localbranch.networks.graph import IncumbentWithLp
from localbranch.search.loop import scaled_k
from localbranch.search.settings import Settings
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.scip.solver import Scip

FIRST_PROBES = (0.01, 0.99, 0.3, 0.09)  # of an adaptive grid
_FLAT = 0.2  # what a stretch without change counts for, where a cliff in time counts 1


@dataclass(frozen=True, eq=False)
class Label:
    """That of one instance and start, and the probes that it came from."""

    phi: float
    k_prime: float
    grid: Vector | None = None  # the phi of each probe
    costs: Vector | None = None
    seconds: Vector | None = None  # as a share of the probes' time limit
    objectives: Vector | None = None  # from 0 for the best probe to 1 for the worst

    @classmethod
    def of(
        cls, grid: Vector, seconds: Vector, objectives: Vector, alpha: float, smoothing: int, k_prime: float
    ) -> "Label":
        """`seconds` are shares of the time limit, and `objectives` are to be minimised."""
        spread, seconds = np.ptp(objectives), np.minimum(seconds, 1)
        constant = spread <= EPSILON * max(1.0, np.abs(objectives).max())
        scaled = np.zeros(len(objectives)) if constant else (objectives - objectives.min()) / spread
        costs = _smooth(alpha * seconds + (1 - alpha) * scaled, smoothing)
        cheapest = float(grid[costs <= costs.min() + EPSILON].min())  # ties go to the smallest phi
        return cls(cheapest, k_prime, grid, costs, seconds, scaled)

    def regret(self, phi: float) -> float | None:
        """What that phi costs beyond the cheapest probe."""
        if self.grid is None or self.costs is None:
            return None
        return float(np.interp(phi, self.grid, self.costs) - self.costs.min())


def grid(points: int) -> list[float]:
    """Evenly spaced from 0.01 to 0.99. With 99 points, the step is the paper's 0.01."""
    return [round(float(phi), 6) for phi in np.linspace(0.01, 0.99, points)]


def least_known(phis: Vector, seconds: Vector, objectives: Vector, k_prime: float) -> float:
    """The next phi to probe: between the two neighbours that are far apart, and differ most.

    Distances are between square roots, since a step in phi changes k by a larger factor near 0.
    """
    curve, roots = Label.of(phis, seconds, objectives, 0.5, 1, k_prime), np.sqrt(phis)
    change = np.abs(np.diff(np.array([curve.seconds, curve.objectives]))).sum(axis=0)
    has_new_k = np.diff([scaled_k(phi, k_prime) for phi in phis]) > 1
    widest = int(np.argmax(np.diff(roots) * (_FLAT + change) + 10 * has_new_k))
    return round(float(roots[widest : widest + 2].mean() ** 2), 6)


def probe(
    scip: Scip, start: Solution, settings: Settings, k: int, seconds: float, factor: float | None = None
) -> Step:
    """The first iteration of a fresh search."""
    return LocalBranching(scip, start, Clock(seconds, factor), settings).step(k, seconds)


def with_lp(problem: Problem, start: Solution, k_prime: float) -> IncumbentWithLp:
    """A labelled start, as the features would get it in a run."""

    def relax() -> Solution:
        if (optimum := relaxation(problem, Clock(np.inf))) is None:
            raise SolverError("HiGHS did not solve the LP relaxation, as it had for the label")
        return problem.solution(optimum.values)

    return IncumbentWithLp(start.values, start.objective, k_prime, relax)


def _smooth(values: Vector, window: int) -> Vector:
    """A centred mean, over the points that exist."""
    reach = window // 2
    return np.array([values[max(0, i - reach) : i + reach + 1].mean() for i in range(len(values))])
