"""What `solve` prints when it has ended."""

from collections.abc import Sequence
from pathlib import Path

from localbranch.api.result import Result
from localbranch.auto.worker import Tally


def summary(result: Result, output: Path | None) -> list[str]:
    lines = {"status": str(result.status)}
    if result.objective is not None:
        lines["objective"] = f"{result.objective:.12g} ({result.sense})"
    if result.bound is not None:
        lines["bound"] = f"{result.bound:.12g}"
    if result.gap is not None:
        lines["gap"] = per_cent(result.gap)
    if result.objective is not None:
        lines["progress"] = (
            f"from {result.trace[0][1]:.12g}, in {len(result.trace) - 1} improvements;"
            f" best found at {result.trace[-1][0]:.1f} s"
        )
    lines["method"] = f"{result.method}, {result.seconds:.1f} s"
    if output and result.objective is not None:
        lines["solution"] = str(output)
    return [f"{key:<10} {text}" for key, text in [*lines.items(), *(("note", note) for note in result.notes)]]


def worker_table(tallies: Sequence[Tally]) -> list[str]:
    width = max([len("worker"), *(len(tally.name) for tally in tallies)])
    return [
        "",
        f"{'worker':<{width}}  seconds   calls  new bests          gain",
        *(f"{t.name:<{width}} {t.seconds:8.2f} {t.calls:7} {t.solutions:10} {t.gain:13.6g}" for t in tallies),
    ]


def per_cent(share: float) -> str:
    return f"{100 * share:.3g} %" if share < 1 else f"{100 * share:.0f} %"
