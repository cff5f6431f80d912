"""Lining up the columns of two models by the structure around them, with no use of names."""

from collections.abc import Callable, Iterator
from itertools import count, islice

from localbranch.auto.learned.alignment.pairing import pair_by_data
from localbranch.auto.learned.alignment.partition import Agreement, Partition
from localbranch.milp.problem import Indices, Problem

_MOST_STEPS = 600  # each takes time in proportion to the nonzeros that are still open
_DEEP = 16  # steps at once, as a chain of periods is settled from its ends inwards
_TRIES = 2  # a label of kinds sees only two of the neighbours' colours, drawn at random


def by_structure(old: Problem, new: Problem, goes_on: Callable[[], object] = lambda: True) -> Indices:
    """For each new column the old one, or -1. What is open when it stops is paired in order."""
    partition = Partition(old, new)
    for _ in islice(_steps(partition), _MOST_STEPS):
        if not partition.open.size or not goes_on():
            break
    return partition.columns()


def _steps(partition: Partition) -> Iterator[None]:
    """The surest evidence goes first: the pattern, then numbers that are equal, then those that are alike."""
    yield
    salts, same_pattern = count(), partition.agree_on(partition.surroundings(_DEEP, weighted=False))
    while True:
        while (
            partition.split(partition.surroundings(_DEEP, weighted=False), Agreement.EXACT)
            if same_pattern
            else any(
                partition.split(partition.kinds_of_neighbours(salt), Agreement.ROUGH)
                for salt in islice(salts, _TRIES)
            )
        ):
            yield
        if not partition.split(partition.surroundings(1, weighted=True), Agreement.EXACT) and not any(
            partition.split(numbers, Agreement.EVERYWHERE) for numbers in partition.own_numbers()
        ):
            pair_by_data(partition)
        yield
