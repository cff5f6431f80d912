"""Seeded builders of planning models, written in PuLP as a planner would.

python benchmarks/planning.py FOLDER [--seeds 0 1 2]      # writes FOLDER/small/*.mps and FOLDER/large/*.mps

HiGHS proves the small ones in seconds, and few of the large ones in ten.
"""

import argparse
from collections.abc import Callable
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
from pulp import LpProblem, LpVariable, lpSum


def variables(model: LpProblem, name: str, *sizes: int, **kind: object) -> np.ndarray:
    table = np.empty(sizes, dtype=object)
    for place in np.ndindex(sizes):
        table[place] = model.add_variable("_".join([name, *map(str, place)]), **kind)
    return table


def binaries(model: LpProblem, name: str, *sizes: int) -> np.ndarray:
    return variables(model, name, *sizes, cat="Binary")


def amounts(model: LpProblem, name: str, *sizes: int, most: float | None = None) -> np.ndarray:
    return variables(model, name, *sizes, lowBound=0, upBound=most)


def dot(weights: np.ndarray, table: np.ndarray) -> LpVariable:
    weights = np.broadcast_to(weights, table.shape).ravel().tolist()
    return lpSum(weight * variable for weight, variable in zip(weights, table.ravel(), strict=True))


def distances(rng: np.random.Generator, count: int) -> np.ndarray:
    points = rng.uniform(0, 100, (count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round()


def unit_commitment(model: LpProblem, rng: np.random.Generator, units: int, hours: int) -> None:
    """Thermal units with start-up costs, ramps, least times up and down, and a spinning reserve."""
    most = rng.integers(50, 450, units)
    least, ramp = (
        (most * rng.uniform(0.25, 0.5, units)).round(),
        (most * rng.uniform(0.3, 0.6, units)).round(),
    )
    stay = rng.integers(2, 9, units)
    day = 0.58 - 0.22 * np.cos(2 * np.pi * (np.arange(hours) - 3) / 24) + rng.normal(0, 0.02, hours)
    demand = (day * most.sum()).round()
    on, start, stop = (binaries(model, name, units, hours) for name in ("on", "start", "stop"))
    power = amounts(model, "power", units, hours)
    model += (
        dot(rng.uniform(15, 45, (units, 1)).round(2), power)
        + dot((most * rng.uniform(2, 6, units)).round()[:, None], on)
        + dot((most * rng.uniform(10, 40, units)).round()[:, None], start)
    )
    for t in range(hours):
        model += lpSum(power[:, t]) == demand[t]
        model += dot(most, on[:, t]) >= round(1.1 * demand[t])
    for g, t in product(range(units), range(hours)):
        model += power[g, t] <= most[g] * on[g, t]
        model += power[g, t] >= least[g] * on[g, t]
        if t:
            recent = slice(max(1, t - stay[g] + 1), t + 1)
            model += on[g, t] - on[g, t - 1] == start[g, t] - stop[g, t]
            model += power[g, t] - power[g, t - 1] <= ramp[g] + least[g] * start[g, t]
            model += power[g, t - 1] - power[g, t] <= ramp[g] + least[g] * stop[g, t]
            model += lpSum(start[g, recent]) <= on[g, t]
            model += lpSum(stop[g, recent]) <= 1 - on[g, t]


def lot_sizing(model: LpProblem, rng: np.random.Generator, items: int, periods: int) -> None:
    """Items that share one machine, with set-up costs and times, and dear overtime."""
    demand = rng.integers(20, 180, (items, periods)) * (rng.random((items, periods)) < 0.8)
    setup_time = rng.integers(10, 50, items)
    capacity = round(1.05 * (demand.sum() / periods + 0.6 * setup_time.sum()))
    make, stock = (amounts(model, name, items, periods) for name in ("make", "stock"))
    setup, overtime = binaries(model, "setup", items, periods), amounts(model, "overtime", periods)
    model += (
        dot(rng.integers(200, 1000, (items, 1)), setup)
        + dot(rng.integers(1, 6, (items, 1)), stock)
        + 50 * lpSum(overtime)
    )
    for t in range(periods):
        model += lpSum(make[:, t]) + dot(setup_time, setup[:, t]) <= capacity + overtime[t]
    for i, t in product(range(items), range(periods)):
        model += (stock[i, t - 1] if t else 0) + make[i, t] == demand[i, t] + stock[i, t]
        model += make[i, t] <= demand[i, t:].sum() * setup[i, t]


def routing(model: LpProblem, rng: np.random.Generator, customers: int) -> None:
    """Vehicles of one capacity from a depot, with the load as a flow along the arcs."""
    nodes, capacity = customers + 1, 100
    demand = np.append(0, rng.integers(5, 30, customers))
    drive, load = binaries(model, "drive", nodes, nodes), amounts(model, "load", nodes, nodes)
    arcs = ~np.eye(nodes, dtype=bool)
    model += dot(distances(rng, nodes)[arcs], drive[arcs])
    for i in range(1, nodes):
        model += lpSum(drive[i, arcs[i]]) == 1
        model += lpSum(drive[arcs[i], i]) == 1
        model += lpSum(load[arcs[i], i]) - lpSum(load[i, arcs[i]]) == demand[i]
    for i, j in permutations(range(nodes), 2):
        model += load[i, j] <= (capacity - demand[i]) * drive[i, j]


def facility_location(model: LpProblem, rng: np.random.Generator, sites: int, customers: int) -> None:
    """Sites with a capacity and a fixed cost. A customer's demand may be split."""
    demand, capacity = rng.integers(5, 36, customers), rng.integers(10, 161, sites)
    capacity = (capacity * 4 * demand.sum() / capacity.sum()).round()
    away = distances(rng, sites + customers)[:sites, sites:]
    opened, share = binaries(model, "open", sites), amounts(model, "share", sites, customers, most=1)
    fixed = (rng.integers(100, 111, sites) * np.sqrt(capacity) + rng.integers(0, 91, sites)).round()
    model += dot(fixed, opened) + dot(away * demand / 10, share)
    for c in range(customers):
        model += lpSum(share[:, c]) == 1
    for s in range(sites):
        model += dot(demand, share[s]) <= capacity[s] * opened[s]
        for c in range(customers):
            model += share[s, c] <= opened[s]


def job_shop(model: LpProblem, rng: np.random.Generator, jobs: int, machines: int) -> None:
    """The makespan, with a big M for the order of each two jobs on a machine."""
    length = rng.integers(1, 100, (jobs, machines))
    begin, end, big = amounts(model, "begin", jobs, machines), amounts(model, "end", 1)[0], length.sum()
    model += end
    for j in range(jobs):
        route = rng.permutation(machines)
        for m, following in zip(route, [*begin[j, route[1:]], end], strict=True):
            model += begin[j, m] + length[j, m] <= following
    for (a, b), m in product(combinations(range(jobs), 2), range(machines)):
        first = model.add_variable(f"before_{a}_{b}_{m}", cat="Binary")
        model += begin[a, m] + length[a, m] <= begin[b, m] + big * (1 - first)
        model += begin[b, m] + length[b, m] <= begin[a, m] + big * first


def rostering(model: LpProblem, rng: np.random.Generator, staff: int, days: int) -> None:
    """Three shifts with wishes, rest after a late one, runs of two to five days, and whole weekends."""
    needed = (staff * rng.uniform(0.17, 0.29, (days, 3))).round()
    work, short = binaries(model, "work", staff, days, 3), amounts(model, "short", days, 3)
    weekend = binaries(model, "weekend", staff, days // 7)
    model += dot(rng.integers(0, 6, work.shape), work) + 100 * lpSum(short.ravel())
    for d, s in product(range(days), range(3)):
        model += lpSum(work[:, d, s]) + short[d, s] >= needed[d, s]
    for p in range(staff):
        on = [lpSum(work[p, d]) for d in range(days)]
        model += lpSum(on) <= round(0.7 * days)
        model += lpSum(on) >= round(0.55 * days)
        model += lpSum(work[p, :, 2]) <= days // 4
        model += lpSum(weekend[p]) <= (days // 7 + 1) // 2
        for d in range(days):
            model += on[d] <= (weekend[p, d // 7] if d % 7 >= 5 else 1)
            if d:
                model += lpSum(work[p, d - 1, 1:]) + work[p, d, 0] <= 1
                model += work[p, d - 1, 2] + lpSum(work[p, d, :2]) <= 1
            if d >= 2:
                model += on[d - 1] <= on[d - 2] + on[d]
                model += on[d - 2] + on[d] <= 1 + on[d - 1]
            if d >= 5:
                model += lpSum(on[d - 5 : d + 1]) <= 5


def bin_packing(model: LpProblem, rng: np.random.Generator, items: int) -> None:
    size, capacity = rng.integers(20, 70, items), 150
    bins = int(1.25 * size.sum() / capacity) + 1
    put, used = binaries(model, "put", items, bins), binaries(model, "used", bins)
    model += lpSum(used)
    for i in range(items):
        model += lpSum(put[i]) == 1
    for b in range(bins):
        model += dot(size, put[:, b]) <= capacity * used[b]


Builder = Callable[..., None]
SIZES: dict[Builder, dict[str, tuple[int, ...]]] = {
    unit_commitment: {"small": (8, 24), "large": (150, 48)},
    lot_sizing: {"small": (12, 12), "large": (120, 30)},
    routing: {"small": (10,), "large": (50,)},
    facility_location: {"small": (30, 60), "large": (100, 300)},
    job_shop: {"small": (7, 7), "large": (20, 12)},
    rostering: {"small": (8, 7), "large": (80, 28)},
    bin_packing: {"small": (40,), "large": (200,)},
}


def build(builder: Builder, sizes: tuple[int, ...], seed: int) -> LpProblem:
    builder(model := LpProblem(builder.__name__), np.random.default_rng(seed), *sizes)
    return model


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    options = parser.parse_args()
    for (builder, by_size), seed in product(SIZES.items(), options.seeds):
        for size, sizes in by_size.items():
            (folder := options.folder / size).mkdir(parents=True, exist_ok=True)
            build(builder, sizes, seed).writeMPS(str(folder / f"{builder.__name__}-{seed}.mps"))
