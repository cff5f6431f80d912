"""What a reader must know before trusting the numbers."""

import pandas as pd

from localbranch.evaluation.results import Results
from localbranch.evaluation.table_format import Cell, Table

_SHORTEST_JUDGED = 0.5  # seconds; in a shorter solve, one time slice would look like starvation
_OPTIMUM_TOLERANCE = 1e-6


def caveats(results: Results) -> list[str]:
    runs, found = results.runs, []
    if not results.config["paper_scale"]:
        found.append(
            "This is not the paper's scale: sizes, counts or time limits are smaller than the paper's."
        )
    for what, timed in (("runs", runs), ("label probes", results.probes)):
        if "processor" not in timed:
            continue
        timed = timed.dropna(subset="processor")
        threshold = results.config["report"]["starved_below"]
        share = (timed.cpu_seconds / timed.wall_seconds)[timed.wall_seconds >= _SHORTEST_JUDGED]
        if starved := int((share < threshold).sum()):
            found.append(
                f"{starved} of {len(timed)} {what} were starved: their CPU time was under "
                f"{threshold:.0%} of their wall time, and {share.min():.0%} at worst."
            )
        if timed.processor.nunique() > 1:
            counts = "; ".join(f"{count} on {name}" for name, count in timed.processor.value_counts().items())
            together = timed.columns.intersection(["experiment", "dataset", "instance", "start"]).tolist()
            within = timed.groupby(together).processor.nunique().max() > 1
            effect = "so their timings do not compare" if within else "but not those compared with each other"
            found.append(f"The {what} were made on mixed hardware, {effect}: {counts}.")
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
