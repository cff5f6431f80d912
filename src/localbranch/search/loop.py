"""The one local-branching loop: the paper's algorithms 1 to 3, which differ only in their rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.networks.graph import IncumbentWithLp
from localbranch.search.methods import Rules
from localbranch.search.rules import PhiRule
from localbranch.search.settings import Settings
from localbranch.search.step import LocalBranching, Outcome, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.lp import relaxation
from localbranch.solvers.rounding import rounded
from localbranch.solvers.scip.solver import Scip


@dataclass(frozen=True)
class FirstK:
    k0: int
    phi0: float | None = None
    k_prime: float | None = None
    lp_seconds: float = 0.0
    inference_seconds: float = 0.0
    note: str = ""  # why a rule for k0 was not used


@dataclass(frozen=True)
class Run:
    status: Status
    best: Solution
    first: FirstK
    steps: list[Step]
    trace: list[tuple[float, float]]  # (seconds, objective) of each new best, the start at 0 s included


def scaled_k(phi: float, k_prime: float) -> int:
    return max(1, ceil(phi * k_prime - 1e-4))  # the margin absorbs the interior point's inexactness


def first_k(search: LocalBranching, rule: PhiRule | None) -> FirstK:
    """k0 = phi0 k', or the default k where that cannot be had. Both parts are on the run's clock."""
    problem, clock, default = search.problem, search.clock, search.settings.default_k
    if not problem.binaries.size:
        return FirstK(
            default, note="the model has no binaries, so SCIP solves it whole and nothing learned is used"
        )
    if rule is None and not search.settings.round_lp:
        return FirstK(default)
    without = "k0 is the default, not learned" if rule else "the LP is not rounded"
    if problem.special_kinds:
        kinds = " and ".join(problem.special_kinds)
        return FirstK(default, note=f"{without}: the model has {kinds} constraints")
    began = clock.elapsed
    search.relaxed = optimum = relaxation(problem, clock, search.settings.lp_share * clock.remaining)
    if optimum is None:
        note = f"{without}: the LP relaxation was not solved in its share of the time"
        return FirstK(default, lp_seconds=clock.elapsed - began, note=note)
    if search.settings.round_lp and (solution := rounded(problem, optimum.values, clock)):
        search.jump_to(solution)
    solved = clock.elapsed
    if rule is None:
        return FirstK(default, lp_seconds=solved - began)
    phi0, k_prime = _predicted(search, rule, optimum.values)
    return FirstK(scaled_k(phi0, k_prime), phi0, k_prime, solved - began, clock.elapsed - solved)


def _predicted(search: LocalBranching, rule: PhiRule, relaxed: Vector) -> tuple[float, float]:
    """phi and k' around the reference."""
    problem, start, k_prime = search.problem, search.reference, search.delta(relaxed)
    incumbent = IncumbentWithLp(start.values, start.objective, k_prime, lambda: problem.solution(relaxed))
    return rule.phi(problem, incumbent), k_prime


def iterate(search: LocalBranching, rules: Rules, first: FirstK, exhaustive: bool = True) -> Iterator[Step]:
    """Step until time runs out or the problem is settled.

    When `exhaustive`, a k that covers every binary gets all the time that is left.
    """
    settings = search.settings
    k, t = first.k0, settings.node_time_limit
    ahead = first.k_prime or 0.0  # the part of the way to the LP optimum that no k has covered
    while search.status is Status.FEASIBLE and (remaining := search.clock.remaining) > 0:
        last = exhaustive and k >= search.delta.largest
        step = search.step(k, remaining if last else t)
        yield step
        if last:
            return
        ahead = ahead - k if step.outcome is Outcome.OPTIMAL else 0.0
        if settings.afresh and step.gain and rules.k0 and search.relaxed and search.clock.remaining:
            k = scaled_k(*_predicted(search, rules.k0, search.relaxed.values))
        elif settings.approach * ahead >= settings.default_k:
            k = ceil(settings.approach * ahead)
        elif step.iteration == 0 and first.phi0 is not None and settings.reset_after_k0:
            k, search.failures = settings.default_k, 0  # step 6 of algorithm 1
        else:
            k = max(1, rules.k.next_k(step))
        t = rules.t.next_t(step)
        if settings.ramp is not None:
            t = min(t, settings.ramp + step.elapsed)


def run(
    problem: Problem,
    start: Solution,
    rules: Rules,
    settings: Settings,
    clock: Clock,
    seed: int = 0,
    listener: Listener | None = None,
) -> Run:
    """A whole run from a given start, as training and evaluation make it."""
    with Scip(problem, seed) as scip:
        search = LocalBranching(scip, start, clock, settings, listener)
        first = first_k(search, rules.k0)
        steps = list(iterate(search, rules, first))
    return Run(search.status, search.best, first, steps, [(0.0, start.objective), *search.trace[1:]])
