"""The two failures that callers are expected to handle."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, setting or argument is wrong. The message is one line that names it and the cause."""


class SolverError(RuntimeError):
    """The solver gave up on a valid model, for instance on numerical trouble."""


def suggestion(word: object, choices: Iterable[object], cutoff: float = 0.6) -> str:
    """The end of an error message that names the choice nearest to `word`, if one is near enough."""
    spelled = {str(choice).casefold(): str(choice) for choice in choices}
    nearest = get_close_matches(str(word).casefold(), spelled, n=1, cutoff=cutoff)
    return f"; did you mean {spelled[nearest[0]]!r}?" if nearest else ""
