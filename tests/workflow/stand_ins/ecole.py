"""A stand-in for Ecole, not Ecole: only the calls that its script makes, for a plain set cover."""

from pathlib import Path
from types import SimpleNamespace


class StandInSetCoverGenerator:
    def __init__(self, n_rows=500, n_cols=1000, density=0.05, max_coef=100):
        self._rows, self._columns, self._seed = n_rows, n_cols, None

    def seed(self, seed):
        self._seed = seed

    def __next__(self):
        return self

    def write_problem(self, path):
        if not (isinstance(path, str) and path.endswith(".mps")):
            raise ValueError("Ecole takes the name as text, and cannot compress")
        rows = range(self._rows)
        lines = ["NAME stand-in", "ROWS", " N cost", *(f" G r{row}" for row in rows), "COLUMNS"]
        for column in range(self._columns):
            lines.append(f" x{column} cost {self._seed + column}")
            lines += [f" x{column} r{row} 1" for row in rows[column :: self._columns]]
        lines += ["RHS", *(f" rhs r{row} 1" for row in rows)]
        lines += ["BOUNDS", *(f" BV bound x{column}" for column in range(self._columns)), "ENDATA", ""]
        Path(path).write_text("\n".join(lines))


instance = SimpleNamespace(SetCoverGenerator=StandInSetCoverGenerator)
