"""Writing the tables, the figures, the page and the summary, from the gathered result files alone.

`python -m localbranch.experiment.stages.report FOLDER` does it for a folder that holds no more than those.
That leaves its config.yaml alone, which is the record of how the runs were made.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from localbranch.experiment.plan.config import read_config, resolve
from localbranch.experiment.report.audit import caveats
from localbranch.experiment.report.figures import curves as figures
from localbranch.experiment.report.figures.forest import findings_chart
from localbranch.experiment.report.page import render_page
from localbranch.experiment.report.results import Results
from localbranch.experiment.report.summary import summary_lines
from localbranch.experiment.report.tables import comparisons
from localbranch.experiment.report.verdicts.findings import all_findings
from localbranch.experiment.report.verdicts.wording import verdicts_table
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.parquet import read_table
from localbranch.storage import atomic, write_text


def write_report(request: Request) -> None:
    build_report(request.output.parent, request.settings["config"], request.settings["scored"])


def build_report(folder: Path, config: dict[str, Any], scored: bool, notes: Sequence[str] = ()) -> None:
    _render(folder, config, scored, notes)
    write_text(folder / "config.yaml", yaml.safe_dump(config, allow_unicode=True))


def _render(folder: Path, config: dict[str, Any], scored: bool, notes: Sequence[str] = ()) -> None:
    names = ["runs", "traces", "dropped", "probes", "labels", "curves", *(["regression"] if scored else [])]
    stored = {name: read_table(folder / f"{name}.parquet") for name in names}
    versions = {key.decode(): value.decode() for key, value in stored["runs"].schema.metadata.items()}
    frames = {"regression": pd.DataFrame()} | {name: table.to_pandas() for name, table in stored.items()}
    results = Results(config, **frames)
    for name in ("tables", "figures"):
        (folder / name).mkdir(exist_ok=True)

    panels = all_findings(results)
    all_tables = comparisons.all_tables(results) + ([verdicts_table(results, panels)] if panels else [])
    for table in all_tables:
        stem = f"{folder}/tables/{table.name}"
        write_records(Path(f"{stem}.parquet"), table.records)
        write_text(Path(f"{stem}.md"), table.markdown())
        write_text(Path(f"{stem}.tex"), table.latex())
    all_figures = figures.all_figures(results) + ([findings_chart(panels)] if panels else [])
    for figure in all_figures:
        for extension in config["report"]["figure_formats"]:
            with atomic(folder / "figures" / f"{figure.name}.{extension}") as scratch:
                scratch.write_bytes(figure.image(extension, config["report"]["dpi"]))

    warnings = [*notes, *caveats(results)]
    lines = (
        summary_lines(panels, warnings) if len(results.runs) else ["No runs are left to compare.", *warnings]
    )
    write_text(folder / "summary.txt", "\n".join(["", *lines, f"Report: {folder / 'report.html'}", ""]))
    page = render_page(results, panels, [*all_tables, *all_figures], warnings, versions)
    write_text(folder / "report.html", page)


if __name__ == "__main__":
    home = Path(sys.argv[1])
    _render(home, resolve(read_config(home / "config.yaml")), (home / "regression.parquet").exists())
    print((home / "summary.txt").read_text(encoding="utf-8"))
