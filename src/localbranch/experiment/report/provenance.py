"""The versions, processors and clocks that the runs were made with, and what follows for their timings."""

from collections.abc import Iterator, Mapping

import pandas as pd

from localbranch.experiment.report.results import Results, on_reference_clock

_SOFTWARE = {"localbranch": "localbranch", "scip": "SCIP", "highs": "HiGHS"}
_SHORTEST_JUDGED = 0.5  # seconds; in a shorter solve, one time slice would look like starvation
_UNRECORDED = "an unrecorded version"


def made_with(results: Results, stamp: Mapping[str, str]) -> dict[str, str]:
    """`stamp` has the versions that gathered the runs. It is all that older files tell."""
    runs, facts = results.runs, {}
    for key, name in _SOFTWARE.items():
        versions = _versions(runs, key)
        facts[name] = (
            _counted(versions, "with") if len(versions) else f"{stamp[key]} when the runs were gathered"
        )
    if len(processors := runs.processor.dropna()):
        facts["Processor"] = _counted(processors, "on")
    reference, clocks = on_reference_clock(runs), []
    if reference.any():
        clocks.append(
            f"{reference.sum()} runs are in reference seconds: CPU time multiplied by the processor's "
            f"measured speed, here {_span(runs.clock_factor[reference])}."
        )
    if not reference.all():
        clocks.append(f"{(~reference).sum()} runs are on the wall clock.")
    charged = "count" if results.charged else "do not count"
    facts["Clock"] = " ".join([*clocks, f"The seconds for the GNN, and the LP that it needs, {charged}."])
    return facts


def timing_warnings(results: Results) -> Iterator[str]:
    for what, timed in (("runs", results.runs), ("label probes", results.probes)):
        if "processor" not in timed:
            continue
        timed = timed.dropna(subset="processor")
        yield from _starved(what, timed, results.config["report"]["starved_below"])
        yield from _mixed_hardware(what, timed)
        for key, name in _SOFTWARE.items():
            if (versions := _versions(timed, key)).nunique() > 1:
                yield (
                    f"The {what} were made with different versions of {name}, {_which(timed, versions)}: "
                    f"{_counted(versions, 'with')}."
                )


def _starved(what: str, timed: pd.DataFrame, threshold: float) -> Iterator[str]:
    share = timed.cpu_seconds / timed.wall_seconds
    short = (share < threshold) & (timed.wall_seconds >= _SHORTEST_JUDGED)
    reference = on_reference_clock(timed)
    if len(starved := share[short & ~reference]):
        yield (
            f"{len(starved)} of {len(timed)} {what} were starved: their CPU time was under "
            f"{threshold:.0%} of their wall time, and {starved.min():.0%} at worst."
        )
    if len(shared := share[short & reference]):
        yield (
            f"{len(shared)} of {len(timed)} {what} had under {threshold:.0%} of a core, and "
            f"{shared.min():.0%} at worst. The reference clock did not count their waiting, but a shared "
            "cache may have slowed them."
        )


def _mixed_hardware(what: str, timed: pd.DataFrame) -> Iterator[str]:
    reference = on_reference_clock(timed)
    if (wall := timed[~reference]).processor.nunique() > 1:
        within = _compared(wall, wall.processor)
        effect = "so their timings do not compare" if within else "but not those compared with each other"
        yield f"The {what} were made on mixed hardware, {effect}: {_counted(wall.processor, 'on')}."
    if (scaled := timed[reference]).processor.nunique() > 1:
        yield (
            f"The {what} were made on mixed hardware, {_which(scaled, scaled.processor)}: "
            f"{_counted(scaled.processor, 'on')}. The reference clock corrects for their speeds "
            f"({_span(scaled.clock_factor)}), as far as one workload measures them."
        )


def _versions(timed: pd.DataFrame, key: str) -> pd.Series:
    """Of each run, or empty if no run has one."""
    versions = timed.get(f"{key}_version", pd.Series(dtype=object))
    return versions.fillna(_UNRECORDED) if versions.notna().any() else versions.iloc[:0]


def _compared(timed: pd.DataFrame, values: pd.Series) -> bool:
    """Whether the values differ among the runs, or the probes, of one instance and start."""
    keys = timed.columns.intersection(["experiment", "dataset", "instance", "start"])
    return bool(values.groupby([timed[key] for key in keys]).nunique().max() > 1)


def _which(timed: pd.DataFrame, values: pd.Series) -> str:
    return f"{'even' if _compared(timed, values) else 'but not'} those compared with each other"


def _counted(values: pd.Series, preposition: str) -> str:
    if values.nunique() == 1:
        return str(values.iloc[0])
    return "; ".join(f"{count} {preposition} {name}" for name, count in values.value_counts().items())


def _span(factors: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{factor:.2f}" for factor in (factors.min(), factors.max())))
