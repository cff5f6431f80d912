"""Writing the joined folder: the gathered results, and the report on them."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.compare.differences import differences
from localbranch.experiment.compare.folders import opened
from localbranch.experiment.compare.joining import Joined
from localbranch.experiment.stages.collect import ITERATION_COLUMNS, RUN_COLUMNS, collect_training
from localbranch.experiment.stages.inventory import INSTANCE_COLUMNS
from localbranch.experiment.stages.report import build_report
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.storage import write_text

_MARK = "compared.txt"


def compare(paths: Sequence[Path], output: Path) -> None:
    folders = opened(paths)
    if output.resolve() in (folder.path for folder in folders):
        raise InputError(f"{output}: is one of the folders to compare; give another --output")
    if output.exists() and not (output / _MARK).exists() and any(output.iterdir()):
        raise InputError(f"{output}: holds other files; give a new folder, or that of an earlier comparison")
    joined = Joined(folders)
    runs = joined.runs
    iterations = [
        row | {"run_id": runs[key]["run_id"]}
        for folder in folders
        for row in folder.read("iterations")
        if (key := (folder.label, row["run_id"])) in runs
    ]
    traces = [
        {"run_id": run["run_id"], "seconds": seconds, "objective": objective}
        for key, run in runs.items()
        for seconds, objective in joined.traces[key]
    ]
    output.mkdir(parents=True, exist_ok=True)
    write_text(output / _MARK, "".join(f"{folder.label}: {folder.path}\n" for folder in folders))
    for name in ("tables", "figures"):
        shutil.rmtree(output / name, ignore_errors=True)
    for name, records, columns in (
        ("runs", list(runs.values()), RUN_COLUMNS),
        ("traces", traces, ["run_id", "seconds", "objective"]),
        ("iterations", iterations, ITERATION_COLUMNS),
        ("instances", list(joined.instances.values()), INSTANCE_COLUMNS),
        (
            "dropped",
            joined.dropped,
            ["experiment", "dataset", "instance", "start", "method", "seed", "error"],
        ),
    ):
        write_records(output / f"{name}.parquet", records, columns)
    collect_training(Request({}, {"probes": [], "labels": [], "models": []}, output / "curves.parquet"))
    config = joined.config | {"name": " and ".join(folder.label for folder in folders)}
    build_report(output, config, scored=False, notes=list(differences(folders, joined)))
