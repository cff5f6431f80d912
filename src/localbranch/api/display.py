"""A run as text: its progress, and the summary when it has ended."""

from collections.abc import Sequence
from pathlib import Path

from localbranch.api.result import End, Result
from localbranch.api.solver import Solver
from localbranch.auto.pool import Tally

_ENDED = {
    End.OPTIMAL: "with a proof",
    End.GAP: "within the gap",
    End.TARGET: "at the target",
    End.TIME_LIMIT: "at the time limit",
    End.WORK_LIMIT: "at the work limit",
    End.INTERRUPTED: "on request",
    End.INFEASIBLE: "with a proof",
    End.UNBOUNDED: "with a proof",
    End.GAVE_UP: "as no solver could go on",
}


def progress_line(solver: Solver) -> str:
    if solver.best is None:
        doing = "looking for a start" if solver.clock else "reading the model"
    else:
        doing = f"best {solver.best.objective:.10g}"
    if (bound := solver.bound) is not None:
        doing += f"   bound {bound:.8g}"
    if (gap := solver.gap) is not None:
        doing += f"   gap {per_cent(gap)}"
    if step := solver.search.last_step:
        where = f"k = {step.k}" if step.neighbourhood == "ball" else step.neighbourhood
        doing += f"   iteration {step.iteration + 1}: {where}, {step.outcome.replace('_', ' ')}"
    return f"{solver.seconds:7.1f} s   {doing}"


def summary(result: Result, output: Path | None = None) -> list[str]:
    lines = {"status": str(result.status), "ended": _ENDED[result.ended]}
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
    if len(result.solutions) > 1:
        lines["solutions"] = ", ".join(f"{each.objective:.12g}" for each in result.solutions)
    if result.conflict:
        lines["conflict"] = "\n           ".join([result.conflict.heading, *result.conflict])
    lines["method"] = f"{result.method}, {result.seconds:.1f} s"
    if output and result.objective is not None:
        lines["solution"] = str(output)
    return [f"{key:<10} {text}" for key, text in [*lines.items(), *(("note", note) for note in result.notes)]]


def dual_tables(result: Result) -> list[str]:
    if result.duals is None or result.slacks is None or result.reduced_costs is None:
        return []
    width, lines = max(map(len, ["variable", *result.duals, *result.values])), []
    for heading, first, second in (
        (("row", "slack", "dual"), result.slacks, result.duals),
        (("variable", "value", "reduced cost"), result.values, result.reduced_costs),
    ):
        lines += ["", f"{heading[0]:<{width}} {heading[1]:>17} {heading[2]:>17}"]
        lines += [f"{name:<{width}} {first[name]:17.10g} {second[name]:17.10g}" for name in second]
    return lines


def worker_table(tallies: Sequence[Tally]) -> list[str]:
    width = max([len("worker"), *(len(tally.name) for tally in tallies)])
    return [
        "",
        f"{'worker':<{width}}  seconds   calls  new bests          gain",
        *(f"{t.name:<{width}} {t.seconds:8.2f} {t.calls:7} {t.solutions:10} {t.gain:13.6g}" for t in tallies),
    ]


def per_cent(share: float) -> str:
    return f"{100 * share:.3g} %" if share < 1 else f"{100 * share:.0f} %"
