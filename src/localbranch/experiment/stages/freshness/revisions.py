"""What each stage computes, as a number. A release that changes it adds a line here, and that work is redone.

A change that leaves the results as they were, or only adds a column to them, needs no line.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

Settings = dict[str, Any]


class Change(NamedTuple):
    rule: str
    what: str  # shown to the user whose results it outdates
    applies: Callable[[Settings], bool] = lambda settings: True


def _resets(settings: Settings) -> bool:
    return bool(settings.get("search", {}).get("reset_after_k0"))


CHANGES = (  # only ever append: a revision is a place in this list
    Change("run_method", "the reset after a learned k0 now follows the paper", _resets),
    Change("run_method", "auto has changed", lambda settings: "auto" in settings),
    Change("fit_policy", "auto, which its episodes run, has changed", lambda settings: "auto" in settings),
    Change("collect", "runs now name their clock and their solvers' versions"),
    Change("collect_training", "probes now name their clock and their solvers' versions"),
    Change("write_report", "the report has changed"),
    Change("run_method", "auto now dives from the LP", lambda settings: "auto" in settings),
    Change("fit_policy", "auto, which its episodes run, now dives", lambda settings: "auto" in settings),
    Change("start", "`second` is now made as the authors do", lambda settings: settings["start"] == "second"),
    Change(
        "solve_alone",
        "an infeasible solution file is no longer completed into a label",
        lambda settings: "take_solution" in settings,
    ),
    Change("run_method", "auto is built anew around a prover", lambda settings: "auto" in settings),
    Change("solve_alone", "auto, which the gain is measured against, is built anew"),
    Change("fit_policy", "auto, which its episodes run, is built anew", lambda settings: "auto" in settings),
    Change("write_report", "a verdict and its interval now come from one method"),
    Change("score_gnn", "each prediction is also scored by its regret"),
    Change("fit_draft", "old solutions are now kept where they serve as starts"),
    Change("fit_experience", "old solutions are now kept where they serve as starts"),
)


def revision(rule: str, settings: Settings) -> int:
    """The place of the last change that concerns this job, or 0 if it is as in the first release."""
    places = (place for place, each in enumerate(CHANGES, 1) if each.rule == rule and each.applies(settings))
    return max(places, default=0)
