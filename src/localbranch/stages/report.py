"""Writing the tables, the figures, the page and the summary, from the gathered result files alone.

`python -m localbranch.stages.report FOLDER` does it for a results folder that holds no more than those.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from localbranch.evaluation import comparisons, figures
from localbranch.evaluation.audit import caveats, left_out
from localbranch.evaluation.page import render_page
from localbranch.evaluation.results import Results
from localbranch.stages.planning.config import read_config, resolve
from localbranch.stages.running.parquet import read_table, write_records
from localbranch.stages.running.request import Request
from localbranch.storage import atomic, write_text


def write_report(request: Request) -> None:
    build_report(request.output.parent, request.settings["config"], request.settings["scored"])


def build_report(folder: Path, config: dict[str, Any], scored: bool) -> None:
    names = ["runs", "traces", "dropped", "probes", "labels", "curves", *(["regression"] if scored else [])]
    stored = {name: read_table(folder / f"{name}.parquet") for name in names}
    versions = {key.decode(): value.decode() for key, value in stored["runs"].schema.metadata.items()}
    frames = {"regression": pd.DataFrame()} | {name: table.to_pandas() for name, table in stored.items()}
    results = Results(config, **frames)
    for name in ("tables", "figures"):
        (folder / name).mkdir(exist_ok=True)

    all_tables = comparisons.all_tables(results)
    for table in all_tables:
        stem = f"{folder}/tables/{table.name}"
        write_records(Path(f"{stem}.parquet"), table.records)
        write_text(Path(f"{stem}.md"), table.markdown())
        write_text(Path(f"{stem}.tex"), table.latex())
    all_figures = figures.all_figures(results)
    for figure in all_figures:
        for extension in config["report"]["figure_formats"]:
            with atomic(folder / "figures" / f"{figure.name}.{extension}") as scratch:
                scratch.write_bytes(figure.image(extension, config["report"]["dpi"]))

    warnings = caveats(results)
    headline = all_tables[0].markdown() if all_tables else "No runs are left to compare.\n"
    summary = [
        "",
        headline,
        *(f"Note: {warning}" for warning in warnings),
        f"Report: {folder / 'report.html'}",
    ]
    write_text(folder / "summary.txt", "\n".join(summary) + "\n")
    write_text(folder / "config.yaml", yaml.safe_dump(config, allow_unicode=True))
    write_text(
        folder / "report.html",
        render_page(results, all_tables, all_figures, warnings, left_out(results), versions),
    )


if __name__ == "__main__":
    home = Path(sys.argv[1])
    build_report(home, resolve(read_config(home / "config.yaml")), (home / "regression.parquet").exists())
    print((home / "summary.txt").read_text(encoding="utf-8"))
