"""The report's tables: the paper's eight, and beside them ratios and instances."""

import math
from typing import Any

import numpy as np
import pandas as pd

from localbranch.experiment.report.metrics import shifted_geometric_mean
from localbranch.experiment.report.results import (
    Results,
    baseline_of,
    is_inside_scip,
    is_race,
)
from localbranch.experiment.report.tables.claims import claims_table
from localbranch.experiment.report.tables.labels import label_tables
from localbranch.experiment.report.tables.mipfeas import mipfeas_tables
from localbranch.experiment.report.tables.races import race_tables
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.tables.variants import variants_table
from localbranch.experiment.report.verdicts.paper import at_paper_scale, paper_ratio, paper_value

_METRICS = {"primal_integral": "Primal integral", "primal_gap": "Final primal gap, %"}
_ALL = "all"


def all_tables(results: Results) -> list[Table]:
    tables = []
    for experiment, group, runs in results.groups():
        name, subject = f"{experiment}_{group}", results.subject(runs)
        if is_race(runs):
            tables += race_tables(results, runs, name, subject) + mipfeas_tables(results, runs, name, subject)
            continue
        for metric in ["primal_integral"] if is_inside_scip(experiment) else _METRICS:
            tables.append(_means(results, runs, metric, name, subject))
        if runs.method.nunique() > 1:
            tables.append(_ratios(results, runs, name, subject))
        tables.append(_objectives(runs, name, subject))
    tables += [table for table in (claims_table(results), variants_table(results)) if table.rows]
    return tables + label_tables(results)


def _heading(dataset: str, start: str) -> str:
    return dataset if start == "none" else f"{dataset} {start}"


def _grid(records: list[dict[str, Any]], cells: list[Cell]) -> tuple[list[str], list[list[Cell]]]:
    """Methods down, datasets and starts across, and the number of instances in the last row."""
    by_place = {(r["method"], r["dataset"], r["start"]): cell for r, cell in zip(records, cells, strict=True)}
    counts = {(r["dataset"], r["start"]): r["instances"] for r in records}
    rows = [
        [Cell(method), *(by_place.get((method, *column), Cell("-")) for column in counts)]
        for method in dict.fromkeys(r["method"] for r in records)
    ]
    rows.append([Cell("instances"), *(Cell(str(count)) for count in counts.values())])
    return ["method", *(_heading(*column) for column in counts)], rows


def _means(results: Results, runs: pd.DataFrame, metric: str, name: str, subject: str) -> Table:
    experiment, shift = runs.experiment.iloc[0], results.shift
    column = results.integral_column if metric == "primal_integral" else metric
    records, cells = [], []
    for (dataset, start), block in runs.groupby(["dataset", "start"], sort=False):
        means = block.groupby("method", sort=False)[column].agg(
            lambda values: shifted_geometric_mean(values, shift)
        )
        comparable = at_paper_scale(results.config, experiment, dataset, block.time_limit.iloc[0])
        for method, value in means.items():
            paper = (comparable and paper_value(experiment, metric, dataset, start, method)) or math.nan
            where = {"experiment": experiment, "dataset": dataset, "start": start, "method": method}
            records.append(where | {"value": value, "paper": paper, "instances": block.instance.nunique()})
            cells.append(
                Cell(number(value), "" if math.isnan(paper) else number(paper), value == means.min())
            )
    caption = f"Geometric means shifted by {shift:g}; lower is better."
    if any(cell.aside for cell in cells):
        caption += " The paper's value is in brackets."
    if metric == "primal_integral" and not results.charged:
        caption += " The LP and the GNN are not on the clock."
    return Table(
        f"{metric}_{name}", f"{_METRICS[metric]}: {subject}", caption, *_grid(records, cells), records
    )


def _ratios(results: Results, runs: pd.DataFrame, name: str, subject: str) -> Table:
    experiment, baseline = runs.experiment.iloc[0], baseline_of(runs)
    pairs = {m: results.paired(runs, m, baseline) for m in runs.method.unique() if m != baseline}
    places = list(dict.fromkeys(zip(runs.dataset, runs.start, strict=True)))
    columns = {place: [place] for place in places}
    for start in runs.start.unique():
        if len(members := [place for place in places if place[1] == start]) > 1:
            columns[_ALL, start] = members

    records, shown, cells = [], [], []
    for (dataset, start), members in columns.items():
        for method, paired in pairs.items():
            if not paired.keys() >= set(members):
                continue
            ratio = results.ratio([paired[place] for place in members])
            paper = paper_ratio(experiment, members, method, baseline)
            record = {"experiment": experiment, "dataset": dataset, "start": start, "method": method}
            records.append(record | ratio.record() | {"instances": ratio.instances, "paper": paper})
            shown.append(records[-1])
            cells.append(interval_cell(ratio))
            if paper:
                shown.append(records[-1] | {"method": f"{method} in the paper"})
                cells.append(Cell(number(paper, 2)))
    caption = (
        f"Ratio of geometric means shifted by {results.shift:g}; below 1 beats {baseline}. In brackets, a "
        f"{results.config['report']['confidence']:.0%} interval over {results.sampled}. "
        f'"{_ALL}" is the geometric mean of the datasets\' ratios.'
    )
    title = f"Primal integral over that of {baseline}: {subject}"
    return Table(f"ratio_{name}", title, caption, *_grid(shown, cells), records)


def _objectives(runs: pd.DataFrame, name: str, subject: str) -> Table:
    methods = list(runs.method.unique())
    records, rows = [], []
    for (dataset, instance, start), block in runs.groupby(["dataset", "instance", "start"], sort=False):
        means = block.objective.astype(float).groupby(block.method).agg(pd.Series.mean, skipna=False)
        values = {"best_known": block.best_known.astype(float).iloc[0]} | {
            m: means.get(m, np.nan) for m in methods
        }
        records.append({"dataset": dataset, "instance": instance, "start": start} | values)
        numbers = [Cell("-" if math.isnan(value) else f"{value:.8g}") for value in values.values()]
        rows.append([Cell(dataset), Cell(instance), Cell(start), *numbers])
    header = ["dataset", "instance", "start", "best known", *methods]
    caption = "The objective at the end of each run, as a mean over seeds."
    return Table(
        f"objective_{name}", f"Objectives: {subject}", caption, header, rows, records, text_columns=3
    )
