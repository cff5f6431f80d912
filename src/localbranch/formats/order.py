"""The order of a model's columns: that in which SCIP's own readers leave them.

SCIP breaks ties by this order, so a start is the one that SCIP alone finds for the same file. SCIP holds
the binaries first, then the integers, then the rest, and moves as few as it can when one changes its type.
"""

from collections.abc import Sequence

import numpy as np

from localbranch.formats.text import Checkpoint
from localbranch.formats.words import batches
from localbranch.milp.problem import Indices

BINARY, INTEGER, CONTINUOUS = range(3)


class ScipOrder:
    def __init__(self, types: Sequence[int], checkpoint: Checkpoint) -> None:
        """Create the variables one after the other, with these types."""
        self.types, self._checkpoint = list(types), checkpoint
        self._columns, self._places = list(range(len(types))), list(range(len(types)))
        self._ends = [0, 0, 0]  # of the three groups
        if len(set(types)) == 1:
            self._ends[types[0] :] = [len(types)] * (3 - types[0])
            return
        for batch in batches(len(types), checkpoint):
            for column in range(batch.start, batch.stop):
                self._insert(column, types[column])

    def change(self, column: int, new_type: int) -> None:
        """Take a variable out and put it in again, which moves it to the end of its group."""
        columns, places, ends = self._columns, self._places, self._ends
        hole, old_type = places[column], self.types[column]
        # The later groups would move up and back again.
        last = max(old_type, new_type)
        for group in range(old_type, last + 1):
            end = ends[group] = ends[group] - 1
            if hole < end:
                moved = columns[hole] = columns[end]
                places[moved], hole = hole, end
        self.types[column] = new_type
        self._insert(column, new_type, last)

    def narrow(self, columns: list[int], new_type: int) -> None:
        """Change those of the variables that have a wider type, one after the other."""
        if self._ends[INTEGER] == 0 and len(columns) == len(self.types) == len(set(columns)):  # all of them
            self._columns, self._places = columns, np.argsort(columns).tolist()
            self.types = [new_type] * len(columns)
            self._ends[new_type:] = [len(columns)] * (3 - new_type)
            return
        for batch in batches(len(columns), self._checkpoint):
            for column in columns[batch]:
                if new_type < self.types[column]:
                    self.change(column, new_type)

    def columns(self) -> Indices:
        return np.array(self._columns, dtype=np.intp)

    def _insert(self, column: int, new_type: int, group: int = CONTINUOUS) -> None:
        columns, places, ends = self._columns, self._places, self._ends
        hole = ends[group]
        while group > new_type:
            ends[group] += 1
            group -= 1
            if (first := ends[group]) < hole:
                moved = columns[hole] = columns[first]
                places[moved], hole = hole, first
        ends[group] += 1
        columns[hole], places[column] = column, hole
