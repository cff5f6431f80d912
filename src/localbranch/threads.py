"""Holding the numerical libraries to their share of the cores."""

import os


def limit_threads(count: int) -> None:
    """Call it before NumPy or torch is imported: they size their pools once."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR"):
        os.environ[f"{library}_NUM_THREADS"] = str(count)
    os.environ["VECLIB_MAXIMUM_THREADS"] = str(count)
