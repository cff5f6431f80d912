"""What a reader must know before trusting the numbers."""

import pandas as pd

from localbranch.experiment.report.provenance import timing_warnings
from localbranch.experiment.report.results import Results
from localbranch.experiment.report.tables.table import Cell, Table
from localbranch.experiment.report.verdicts.paper import TIME_LIMITS, at_paper_scale, has_paper_values

_OPTIMUM_TOLERANCE = 1e-6


def scale_note(results: Results) -> str:
    """Empty at the paper's scale, and for runs that have no counterpart in the paper."""
    runs = results.runs[results.runs.start != "none"]
    places = runs[["experiment", "dataset", "time_limit"]].drop_duplicates().to_numpy()
    away = [
        place
        for place in places
        if has_paper_values(*place[:2]) and not at_paper_scale(results.config, *place)
    ]
    if not away and (results.config["paper_scale"] or runs.empty):
        return ""
    ours = {experiment: limit for experiment, _, limit in away if limit != TIME_LIMITS[experiment]}
    limits = "; ".join(
        f"{name} runs of {limit:g} s, not {TIME_LIMITS[name]} s" for name, limit in ours.items()
    )
    how = f" ({limits})" if limits else ""
    return f"This is not the paper's scale{how}, so only ratios are set beside the paper's."


def caveats(results: Results) -> list[str]:
    runs, found = results.runs, [*filter(None, [scale_note(results)]), *timing_warnings(results)]
    if not results.charged:
        found.append("The GNN, and the LP that it needs, are not on the clock, as in the paper.")
    proved = runs[runs.published_optimal.eq(True)]
    beyond = (proved.best_known - proved.published).abs() > _OPTIMUM_TOLERANCE * proved.published.abs().clip(
        lower=1
    )
    for run in proved[beyond].drop_duplicates(["dataset", "instance"]).itertuples():
        found.append(
            f"On {run.instance}, a run found {run.best_known:.10g}, which beats the published optimum "
            f"{run.published:.10g}. One of them is wrong, or the file is another model."
        )
    noted = runs[runs.note.fillna("") != ""]
    for method, count in noted[noted.start == "none"].method.value_counts().items():
        found.append(f"{count} runs of {method} crashed. Each counts with what it had found by then.")
    if fallbacks := int((noted.start != "none").sum()):
        found.append(
            f"{fallbacks} runs started from the default k, not a learned one; runs.parquet notes why."
        )
    if dropped := left_out(results).rows:
        found.append(
            f"Instances left out of a comparison or of training: {len(dropped)}. The report says why."
        )
    return found


def left_out(results: Results) -> Table:
    rows = []
    unlabelled = results.labels.dropna(subset="error").assign(experiment="labels", method="")
    failures = pd.concat([results.dropped, unlabelled])
    for (*place, error), block in failures.groupby(
        ["experiment", "dataset", "instance", "start", "error"], sort=False
    ):
        methods = block.method.unique()
        rows.append([*place, f"{error} (with {methods[0]})" if len(methods) == 1 and methods[0] else error])
    for model, failure in (
        results.curves.explode("failures").dropna(subset="failures")[["model", "failures"]].to_numpy()
    ):
        instance, _, error = failure.partition(": ")
        rows.append([model, "", instance, "", error])
    header = ["from", "dataset", "instance", "start", "cause"]
    caption = (
        "An instance that fails for one method is left out for every method of that experiment and start."
    )
    return Table(
        "left_out",
        "Instances left out",
        caption,
        header,
        [list(map(Cell, row)) for row in rows],
        text_columns=5,
    )
