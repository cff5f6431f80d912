"""Tiny models with big-M rows, and their optima by enumeration in exact arithmetic.

The oracle shares no code with any solver: it tries every assignment of the integers, and eliminates the rest.
"""

import itertools
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Kind, Problem, Sense

INF = np.inf


def build(columns, rows, sense=Sense.MINIMIZE):
    """Columns are (cost, upper bound, kind), and rows are ({column: coefficient}, lower, upper)."""
    dense = np.zeros((len(rows), len(columns)))
    for index, (terms, _, _) in enumerate(rows):
        dense[index, list(terms)] = list(terms.values())
    costs, upper, kinds = np.array(columns, dtype=float).T
    return Problem(
        sense=sense,
        costs=sense.sign * costs,
        matrix=csr_array(dense),
        row_lower=np.array([row[1] for row in rows], dtype=float),
        row_upper=np.array([row[2] for row in rows], dtype=float),
        lower=np.zeros(len(columns)),
        upper=upper,
        kinds=kinds.astype(np.int8),
        names=[f"v{j}" for j in range(len(columns))],
        row_names=[f"r{i}" for i in range(len(rows))],
    )


def _flows(rng, n, kind=Kind.CONTINUOUS):
    columns = [(rng.integers(1, 20), INF if kind is Kind.CONTINUOUS else 6, kind) for _ in range(n)]
    demands = [
        ({j: rng.integers(1, 4) for j in rng.choice(n, 2, replace=False)}, rng.integers(1, 40) / 8, INF)
        for _ in range(2)
    ]
    return columns, demands


def _switches(rng, n, most=1):
    return [(rng.integers(20, 200), most, Kind.BINARY if most == 1 else Kind.INTEGER) for _ in range(n)]


def fixed_charge(rng, m):
    columns, rows = _flows(rng, 3)
    return columns + _switches(rng, 3), rows + [({j: 1, 3 + j: -m}, -INF, 0) for j in range(3)]


def whole_flows(rng, m):
    columns, rows = _flows(rng, 2, Kind.INTEGER)
    return columns + _switches(rng, 2), rows + [({j: -1, 2 + j: m}, 0, INF) for j in range(2)]


def trucks(rng, m):
    columns, rows = _flows(rng, 3)
    return columns + _switches(rng, 3, 2), rows + [({j: 1, 3 + j: -m}, -INF, 0) for j in range(3)]


def either_switch(rng, m):
    columns, rows = _flows(rng, 3)
    links = [({j: 1, 3 + j: -m, 4 + j: -m}, -INF, 0) for j in range(3)]
    return columns + _switches(rng, 4), rows + links


def least_lot(rng, m):
    columns, rows = fixed_charge(rng, m)
    return columns, rows + [({j: 1, 3 + j: -m}, rng.integers(1, 6) - m, INF) for j in range(3)]


def sequencing(rng, m):
    """Three jobs on one machine. Here M is in the side too, where a relative tolerance hides a lot."""
    columns, lengths = [(rng.integers(1, 9), INF, Kind.CONTINUOUS) for _ in range(3)], rng.integers(1, 9, 3)
    rows = []
    for order, (i, j) in enumerate(itertools.combinations(range(3), 2), 3):
        rows.append(({i: 1, j: -1, order: m}, -INF, m - lengths[i]))
        rows.append(({j: 1, i: -1, order: -m}, -INF, -lengths[j]))
    return columns + [(rng.integers(3), 1, Kind.BINARY) for _ in range(3)], rows


def equality_with_slack(rng, m):
    columns, rows = _flows(rng, 2)
    links = [({j: 1, 2 + j: 1, 4 + j: -m}, 0, 0) for j in range(2)]
    return columns + [(0, INF, Kind.CONTINUOUS)] * 2 + _switches(rng, 2), rows + links


def anything(rng, m):
    """Rows of any sign, each switched off by one or two literals. Some of these models are infeasible."""
    columns = [(rng.integers(-9, 10), rng.integers(3, 20), Kind.CONTINUOUS) for _ in range(2)]
    columns += [(rng.integers(1, 9), INF, Kind.CONTINUOUS)]
    columns += [(rng.integers(-30, 30), 1, Kind.BINARY) for _ in range(4)]
    rows = [(dict.fromkeys(range(3, 7), 1), *[rng.integers(1, 4)] * 2)]
    for _ in range(5):
        terms, side = {j: rng.integers(-4, 5) for j in range(3)}, rng.integers(-12, 6)
        for switch in rng.choice(range(3, 7), rng.integers(1, 3), replace=False):
            terms[switch] = rng.choice([-m, m])
            side += max(terms[switch], 0)
        rows.append((terms, -INF, side))
    return columns, rows


SHAPES = [
    fixed_charge,
    whole_flows,
    trucks,
    either_switch,
    least_lot,
    sequencing,
    equality_with_slack,
    anything,
]


def lot_sizing(rng, m, periods=10):
    """Like the next two, it is too large to enumerate, but has the same optimum for every M from 500."""
    columns = [(rng.integers(1, 5), INF, Kind.CONTINUOUS) for _ in range(2 * periods)] + _switches(
        rng, periods
    )
    rows = [({j: 1, 2 * periods + j: -m}, -INF, 0) for j in range(periods)]
    for j in range(periods):
        stock = {periods + j: -1} | ({periods + j - 1: 1} if j else {})
        rows.append(({j: 1} | stock, *[rng.integers(1, 200) / 7] * 2))
    return columns, rows


def depots(rng, m, sites=7, customers=10):
    columns = [(rng.integers(1, 30), INF, Kind.CONTINUOUS) for _ in range(sites * customers)]
    flows = np.arange(len(columns)).reshape(sites, customers)
    rows = [(dict.fromkeys(own, 1), rng.integers(1, 30) / 7, INF) for own in flows.T]
    rows += [(dict.fromkeys(own, 1) | {flows.size + i: -m}, -INF, 0) for i, own in enumerate(flows)]
    return columns + _switches(rng, sites), rows


def job_shop(rng, m, jobs=4, machines=3):
    lengths, end = rng.integers(1, 90, jobs * machines) / 7, jobs * machines
    columns, rows = [(0, INF, Kind.CONTINUOUS)] * end + [(1, INF, Kind.CONTINUOUS)], []
    for job in range(jobs):
        route = [*job * machines + rng.permutation(machines), end]
        rows += [({j: 1, i: -1}, lengths[i], INF) for i, j in itertools.pairwise(route)]
    for i, j in itertools.combinations(range(end), 2):
        if i % machines == j % machines:
            rows.append(({i: 1, j: -1, len(columns): m}, -INF, m - lengths[i]))
            rows.append(({j: 1, i: -1, len(columns): -m}, -INF, -lengths[j]))
            columns.append((0, 1, Kind.BINARY))
    return columns, rows


def big_m_model(shape, m, seed):
    rng = np.random.default_rng(seed)
    return build(*shape(rng, m), Sense.MAXIMIZE if seed % 3 == 0 else Sense.MINIMIZE)


def brute_force(problem):
    """The optimum, or None if there is no solution. The problem must not be unbounded."""
    whole = [j for j, kind in enumerate(problem.kinds) if kind != Kind.CONTINUOUS]
    free = [j for j in range(len(problem.kinds)) if j not in whole]
    rows = [*problem.matrix.toarray(), *np.eye(len(problem.kinds))[free]]
    sides = zip(
        [*problem.row_lower, *problem.lower[free]], [*problem.row_upper, *problem.upper[free]], strict=True
    )
    halves = [  # each is a . x <= b
        ([sign * Fraction(a) for a in row], sign * Fraction(side))
        for row, pair in zip(rows, sides, strict=True)
        for sign, side in zip((-1, 1), pair, strict=True)
        if np.isfinite(side)
    ]
    costs, best = [problem.sense.sign * Fraction(cost) for cost in problem.costs], None
    for values in itertools.product(
        *(range(int(problem.lower[j]), int(problem.upper[j]) + 1) for j in whole)
    ):
        fixed = list(zip(whole, values, strict=True))
        left = [([a[j] for j in free], b - sum(a[j] * v for j, v in fixed)) for a, b in halves]
        if (least := _least([costs[j] for j in free], left)) is not None:
            least += sum(costs[j] * v for j, v in fixed)
            best = least if best is None else min(best, least)
    return None if best is None else problem.sense.sign * float(best) + problem.offset


def _least(costs, halves):
    """Fourier-Motzkin elimination of every variable but one for the objective."""
    halves = [([*a, 0], b) for a, b in halves] + [([*costs, -1], 0)]
    for _ in costs:
        up = [([x / a[0] for x in a[1:]], b / a[0]) for a, b in halves if a[0] > 0]
        down = [([x / -a[0] for x in a[1:]], b / -a[0]) for a, b in halves if a[0] < 0]
        halves = [(a[1:], b) for a, b in halves if a[0] == 0]
        halves += [([x + y for x, y in zip(a, c, strict=True)], b + d) for a, b in up for c, d in down]
    if any(b < 0 for (a,), b in halves if a == 0):
        return None
    return max(b / a for (a,), b in halves if a < 0)
