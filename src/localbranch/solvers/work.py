"""What a step of a solver counts on a `Meter`, by the nonzeros of its problem.

The numbers were fitted to seconds on one core. Neither solver tells of all its work, so on any one model a
unit can take a few times more or less than a second.
"""


def to_set_up(nonzeros: int) -> float:
    """Loading and presolving."""
    return 1e-3 + 1e-6 * nonzeros


def per_pivot(nonzeros: int) -> float:
    return 1e-5 + 3e-8 * nonzeros**0.8


def per_interior_step(nonzeros: int) -> float:
    return 2e-5 + 2e-8 * nonzeros


def per_root_round(nonzeros: int) -> float:
    """Of cuts or heuristics, in the root node."""
    return 3e-5 * nonzeros**0.75


def per_node(nonzeros: int) -> float:
    return per_root_round(nonzeros) / 5
