"""The label phi0*: probe a grid of phi with one sub-MILP each, then take the cheapest (equation 9)."""

import numpy as np

from localbranch.milp.problem import EPSILON, Solution, Vector
from localbranch.search.settings import Settings
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.solver import Scip


def grid(points: int) -> list[float]:
    """Evenly spaced from 0.01 to 0.99. With 99 points, the step is the paper's 0.01."""
    return [round(float(phi), 6) for phi in np.linspace(0.01, 0.99, points)]


def probe(
    scip: Scip, start: Solution, settings: Settings, k: int, seconds: float, factor: float | None = None
) -> Step:
    """The first iteration of a fresh search."""
    return LocalBranching(scip, start, Clock(seconds, factor), settings).step(k, seconds)


def probe_costs(
    seconds: Vector, objectives: Vector, time_limit: float, alpha: float, smoothing: int
) -> Vector:
    """The cost of each grid point. `objectives` are to be minimised."""
    spread = np.ptp(objectives)
    constant = spread <= EPSILON * max(1.0, np.abs(objectives).max())
    scaled = np.zeros(len(objectives)) if constant else (objectives - objectives.min()) / spread
    return _smooth(alpha * np.minimum(seconds / time_limit, 1) + (1 - alpha) * scaled, smoothing)


def cheapest(phis: Vector, costs: Vector) -> float:
    """Ties go to the smallest phi."""
    return float(phis[costs <= costs.min() + EPSILON].min())


def _smooth(values: Vector, window: int) -> Vector:
    """A centred mean, over the points that exist."""
    reach = window // 2
    return np.array([values[max(0, i - reach) : i + reach + 1].mean() for i in range(len(values))])
