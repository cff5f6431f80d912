"""Rough costs outside the solver's time limits. All grow with the number of nonzeros."""

from typing import Any

from localbranch.experiment.instances.families import FAMILIES, defaults
from localbranch.experiment.plan.datasets import Dataset, Instance

TORCH_IMPORT_SECONDS = 6.0
TORCH_MEGABYTES = 1000
_UNKNOWN_NONZEROS = 300_000  # among the larger of the paper's MIPLIB instances


def nonzeros(dataset: Dataset, instance: Instance) -> float:
    """A guess, made without reading or generating anything."""
    if instance.file:
        packed = instance.file.suffix.lower() in (".gz", ".bz2", ".xz", ".zip")
        return instance.file.stat().st_size / (3 if packed else 20) if instance.file.exists() else 0
    if dataset.family not in FAMILIES:
        return _UNKNOWN_NONZEROS
    p = defaults(dataset.family) | dataset.parameters_of(instance)
    if dataset.family == "sc":
        return float(p["n_rows"] * p["n_cols"] * p["density"])
    if dataset.family == "mis":
        degree = (
            p["n_nodes"] * p["edge_probability"] if p["graph_type"] == "erdos_renyi" else 2 * p["affinity"]
        )
        return float(p["n_nodes"] * degree)
    if dataset.family == "ca":
        return float(2 * p["n_bids"] / max(1 - p["add_item_prob"], 1 / p["n_items"]))
    return float(1.5 * p["max_nodes"] ** 2 * p["edge_probability"])


def read_seconds(size: float) -> float:
    return 0.05 + 4e-6 * size


def solve_megabytes(size: float, seconds: float) -> float:
    """SCIP's copies of the problem, and a search tree that grows with time."""
    return 3e-3 * size + 1.5 * seconds


def epoch_seconds(size: float) -> float:
    """One forward and backward pass over a graph, on one core."""
    return 0.005 + 2.5e-6 * size


def training_megabytes(total_size: float, batch_size: float) -> float:
    return TORCH_MEGABYTES + 3e-5 * total_size + 5e-3 * batch_size


def job_megabytes(size: float, seconds: float, settings: dict[str, Any]) -> float:
    """`auto` has up to three worker processes for the whole model, and one for each thread's sub-MILPs."""
    return solve_megabytes(size, seconds) * (4 + settings.get("threads", 1) if "auto" in settings else 1)
