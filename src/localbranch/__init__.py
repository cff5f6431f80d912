"""Learned local branching for mixed-integer linear programs.

The names in `__all__` are the public interface. Every other module is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from localbranch.errors import InputError

if TYPE_CHECKING:
    from localbranch.api.attach import attach
    from localbranch.api.result import Result
    from localbranch.api.solve import solve
    from localbranch.api.train import train

__all__ = ["InputError", "Result", "attach", "solve", "train"]

_MODULES = {"attach": "attach", "Result": "result", "solve": "solve", "train": "train"}


def __getattr__(name: str) -> Any:
    """Import the solvers on first use, so that a command can set its thread limits before NumPy loads."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"localbranch.api.{_MODULES[name]}"), name)
