"""The tables of the MIPFEAS score, for an experiment from no start. Every instance counts, solved or not."""

import pandas as pd

from localbranch.experiment.report.metrics import MIPFEAS_SHIFT, mipfeas_score, shifted_geometric_mean
from localbranch.experiment.report.results import Results, by_method
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.tables.trained import trained_tables

_INSTANCE = ["dataset", "instance"]


def mipfeas_tables(results: Results, runs: pd.DataFrame, name: str, subject: str) -> list[Table]:
    traces = results.traces_by_run
    scores = [
        mipfeas_score(traces.get(run.run_id, []), run.best_known, run.time_limit) for run in runs.itertuples()
    ]
    runs = runs.assign(score=scores)
    return [
        _summary(results, runs, name, subject),
        _by_instance(runs, name, subject),
        *trained_tables(results, runs, name, subject),
    ]


def _summary(results: Results, runs: pd.DataFrame, name: str, subject: str) -> Table:
    peers = runs[runs.peer.eq(True)].groupby("method").score.agg(shifted_geometric_mean, MIPFEAS_SHIFT)
    baseline = str(peers.idxmin() if len(peers) else runs.method.iloc[0])
    parts = {"all": runs} | (
        dict(list(runs.groupby("dataset", sort=False))) if runs.dataset.nunique() > 1 else {}
    )
    records, rows = [], []
    for method, own in runs.groupby("method", sort=False):
        score, solved = shifted_geometric_mean(own.score, MIPFEAS_SHIFT), int(own.objective.notna().sum())
        cells = [Cell(method), Cell(number(score, 3)), Cell(f"{solved} of {len(own)}")]
        for part, block in parts.items():
            wide = by_method(block, "score")
            ratio = results.ratio([(wide[method], wide[baseline])], MIPFEAS_SHIFT)
            cells.append(Cell("1") if method == baseline else interval_cell(ratio))
            record = {
                "method": method,
                "score": score,
                "solved": solved,
                "dataset": part,
                "baseline": baseline,
            }
            records.append(record | ratio.record())
        rows.append(cells)
    caption = (
        "A run's score is its mean penalty over time: 2 without a solution, and else its gap. These are "
        f"geometric means shifted by {MIPFEAS_SHIFT}. A ratio is to the method marked 1: "
        "the best peer, or without peers the first method. Its interval is in brackets."
    )
    ratios = [f"ratio, {part} ({len(block.groupby(_INSTANCE))})" for part, block in parts.items()]
    header = ["method", "score", "with a solution", *ratios]
    return Table(f"mipfeas_{name}", f"MIPFEAS score: {subject}", caption, header, rows, records)


def _by_instance(runs: pd.DataFrame, name: str, subject: str) -> Table:
    means = runs.groupby([*_INSTANCE, "method"], sort=False).score.mean().reset_index()
    rows = [
        [
            *map(Cell, place),
            *(Cell(number(score, 3), "", score == block.score.min()) for score in block.score),
        ]
        for place, block in means.groupby(_INSTANCE, sort=False)
    ]
    header, title = [*_INSTANCE, *runs.method.unique()], f"MIPFEAS score by instance: {subject}"
    return Table(f"scores_{name}", title, "Means over seeds.", header, rows, means.to_dict("records"), 2)
