"""The tables and the figure of an experiment whose methods run from no start."""

import numpy as np
import pandas as pd

from localbranch.experiment.report.figures.style import Chart, panels, plain_ticks, shared_legend
from localbranch.experiment.report.metrics import gaps_at, scaled_gap, shifted_geometric_mean
from localbranch.experiment.report.results import RACE_SHIFT, Results, by_method
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.verdicts.ratios import Ratio

_INSTANCE = ["dataset", "instance"]


def _split(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs on instances that no peer settles, with their final gaps, and the other runs."""
    proved = runs.peer.eq(True) & runs.status.isin(["optimal", "infeasible"])
    settled = proved.groupby([runs.dataset, runs.instance]).transform("any")
    gaps = [
        100.0 if pd.isna(objective) else 100 * scaled_gap(objective, best)
        for objective, best in zip(runs.objective, runs.best_known, strict=True)
    ]
    return runs.assign(gap=gaps)[~settled], runs[settled]


def race_tables(results: Results, runs: pd.DataFrame, name: str, subject: str) -> list[Table]:
    hard, settled = _split(runs)
    tables = [_summary(results, hard, name, subject), _by_instance(hard, name, subject)] if len(hard) else []
    return tables + ([_proofs(settled, name, subject)] if len(settled) else [])


def _summary(results: Results, runs: pd.DataFrame, name: str, subject: str) -> Table:
    report = results.config["report"]
    parts = {"all": runs} | (
        dict(list(runs.groupby("dataset", sort=False))) if runs.dataset.nunique() > 1 else {}
    )
    compared = {part: against_best_peer(results, block) for part, block in parts.items()}
    records, rows = [], []
    for method, own in runs.groupby("method", sort=False):
        record = {
            "method": method,
            "primal_integral": shifted_geometric_mean(own.primal_integral, RACE_SHIFT),
            "final_gap": own.gap.mean(),
            "runs": len(own),
            "solved": int(own.objective.notna().sum()),
        }
        cells = [
            Cell(method),
            Cell(number(record["primal_integral"], 2)),
            Cell(number(record["final_gap"], 2)),
        ]
        cells.append(Cell(f"{record['solved']} of {len(own)}"))
        for part, (baseline, ratio_of) in compared.items():
            cells.append(Cell("1") if method == baseline else interval_cell(ratio_of[method]))
            where = {"dataset": part, "baseline": baseline, "instances": ratio_of[method].instances}
            records.append(record | where | ratio_of[method].record())
        rows.append(cells)
    ratios = [f"ratio, {part} ({len(block.groupby(_INSTANCE))})" for part, block in parts.items()]
    caption = (
        "On the instances that no peer solves in time. The primal integral is a geometric mean shifted by 1, "
        "and the gap a plain mean, with 100 for no solution. A ratio is to the method marked 1: the best "
        "peer, or without peers the first method. "
        f"Its {report['confidence']:.0%} interval is in brackets."
    )
    header = ["method", "primal integral", "final gap, %", "with a solution", *ratios]
    return Table(f"summary_{name}", f"From no start: {subject}", caption, header, rows, records)


def against_best_peer(results: Results, runs: pd.DataFrame) -> tuple[str, dict[str, Ratio]]:
    """That peer, or else the first method, and each method's ratio to it on what no peer settles."""
    hard, _ = _split(runs)
    peers = hard[hard.peer.eq(True)].groupby("method").primal_integral.agg(shifted_geometric_mean, RACE_SHIFT)
    baseline = str(peers.idxmin() if len(peers) else runs.method.iloc[0])
    wide = by_method(hard, "primal_integral")
    return baseline, {
        method: results.ratio([(wide[method], wide[baseline])], RACE_SHIFT) for method in hard.method.unique()
    }


def _by_instance(runs: pd.DataFrame, name: str, subject: str) -> Table:
    means = runs.groupby([*_INSTANCE, "method"], sort=False)[["primal_integral", "gap"]].mean().reset_index()
    rows = [
        [
            *map(Cell, place),
            *(
                Cell(number(integral, 2), number(gap, 1), integral == block.primal_integral.min())
                for integral, gap in zip(block.primal_integral, block.gap, strict=True)
            ),
        ]
        for place, block in means.groupby(_INSTANCE, sort=False)
    ]
    caption = "The primal integral, and in brackets the final gap in per cent, as means over seeds."
    header = [*_INSTANCE, *runs.method.unique()]
    return Table(
        f"instances_{name}", f"By instance: {subject}", caption, header, rows, means.to_dict("records"), 2
    )


def _proofs(runs: pd.DataFrame, name: str, subject: str) -> Table:
    timed = runs.assign(seconds=runs.wall_seconds.where(runs.status.isin(["optimal", "infeasible"])))
    means = (
        timed.groupby([*_INSTANCE, "method"], sort=False)
        .seconds.agg(lambda s: s.mean(skipna=False))
        .reset_index()
    )
    rows = [
        [*map(Cell, place), *(Cell(number(seconds, 1)) for seconds in block.seconds)]
        for place, block in means.groupby(_INSTANCE, sort=False)
    ]
    caption = (
        "Mean seconds to a proof, on the instances that a peer solves with some seed. A dash means that "
        "some seed gave none. By default, HiGHS stops at a gap of 0.01 %."
    )
    header = [*_INSTANCE, *runs.method.unique()]
    return Table(f"proofs_{name}", f"Proofs: {subject}", caption, header, rows, means.to_dict("records"), 2)


def race_charts(results: Results, runs: pd.DataFrame, name: str) -> list[Chart]:
    hard, _ = _split(runs)
    if not len(hard):
        return []
    traces, limit = results.traces_by_run, runs.time_limit.iloc[0]
    times = np.geomspace(limit / 300, limit, 200)
    figure, (axes,) = panels(1, size=(6.5, 3.6))
    for method, block in hard.groupby("method", sort=False):
        gaps = [
            100 * gaps_at(traces.get(run.run_id, []), run.best_known, times) for run in block.itertuples()
        ]
        means = [shifted_geometric_mean(column) for column in np.transpose(gaps)]
        axes.plot(times, means, "--" if block.peer.eq(True).any() else "-", label=method)
    axes.set(xlabel="seconds", ylabel="primal gap, %", xscale="log")
    axes.set_yscale("symlog", linthresh=1)
    axes.set_ylim(0, 110)
    plain_ticks(axes.xaxis, axes.yaxis)
    shared_legend(figure)
    title = f"Gap over time: {runs.experiment.iloc[0]} experiment, {', '.join(runs.dataset.unique())}"
    return [Chart(f"gap_{name}", title, "Geometric means shifted by 1, with 100 for no solution.", figure)]
