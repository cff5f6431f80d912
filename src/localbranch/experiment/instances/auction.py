"""Combinatorial auctions: the "arbitrary" scheme of Leyton-Brown et al. (2000), with Ecole's parameters."""

import numpy as np

from localbranch.experiment.instances.binary import binary_program, incidence, require
from localbranch.milp.problem import Problem, Sense, Vector


def generate(
    rng: np.random.Generator,
    n_items: int = 100,
    n_bids: int = 500,
    min_value: int = 1,
    max_value: int = 100,
    value_deviation: float = 0.5,
    add_item_prob: float = 0.65,
    max_n_sub_bids: int = 5,
    additivity: float = 0.2,
    budget_factor: float = 1.5,
    resale_factor: float = 0.5,
    integers: bool = False,
) -> Problem:
    require(n_items >= 2 and n_bids >= 1, "n_items must be at least 2, and n_bids at least 1")
    require(0 <= min_value <= max_value, "min_value must be between 0 and max_value")
    require(0 <= add_item_prob <= 1, "add_item_prob must be between 0 and 1")
    require(max_n_sub_bids >= 0, "max_n_sub_bids must not be negative")
    common = rng.uniform(min_value, max_value, n_items)
    compatibility = np.triu(rng.random((n_items, n_items), dtype=np.float32), 1)
    compatibility += compatibility.T
    compatibility /= compatibility.sum(axis=0)

    def price(bundle: list[int], values: Vector) -> float:
        total = values[bundle].sum() + len(bundle) ** (1 + additivity)
        return float(np.floor(total) if integers else total)

    prices: list[float] = []
    bids_on: list[list[int]] = [[] for _ in range(n_items)]
    while len(prices) < n_bids:
        interest = rng.random(n_items)
        values = common + max_value * value_deviation * (2 * interest - 1)
        size = 1
        while size < n_items and rng.random() < add_item_prob:
            size += 1
        bundle = _grow(rng, _draw(rng, interest), size, interest, compatibility)
        first_price = price(bundle, values)
        if first_price < 0:
            continue

        bids = [bundle]
        room = min(1 + max_n_sub_bids, n_bids - len(prices))
        substitutes = [_grow(rng, item, size, interest, compatibility) for item in bundle]
        for substitute in sorted(substitutes, key=lambda items: -price(items, values)):
            affordable = 0 <= price(substitute, values) <= budget_factor * first_price
            resalable = common[substitute].sum() >= resale_factor * common[bundle].sum()
            if len(bids) < room and affordable and resalable and substitute not in bids:
                bids.append(substitute)

        if len(bids) > 2:  # a dummy item makes the bids exclusive
            bids_on.append(list(range(len(prices), len(prices) + len(bids))))
        for bid in bids:
            for item in bid:
                bids_on[item].append(len(prices))
            prices.append(price(bid, values))
    matrix = incidence([row for row in bids_on if row], n_bids)
    return binary_program(Sense.MAXIMIZE, prices, matrix, at_most=1)


def _grow(
    rng: np.random.Generator, first: int, size: int, interest: Vector, compatibility: np.ndarray
) -> list[int]:
    """A sorted bundle around `first`. The running sum keeps each draw linear in the number of items."""
    bundle = [first]
    affinity = np.zeros_like(interest)
    while len(bundle) < size:
        affinity += compatibility[bundle[-1]]
        weights = interest * affinity
        weights[bundle] = 0
        bundle.append(_draw(rng, weights))
    return sorted(bundle)


def _draw(rng: np.random.Generator, weights: Vector) -> int:
    cumulative = weights.cumsum()
    return int(cumulative.searchsorted(rng.random() * cumulative[-1], side="right"))
