"""The report's figures."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from localbranch.experiment.report.figures.style import Chart, panels, shared_legend
from localbranch.experiment.report.figures.trainings import trainings_charts
from localbranch.experiment.report.metrics import primal_integrals, shifted_geometric_mean, without_overhead
from localbranch.experiment.report.results import Results, is_race, on_reference_clock
from localbranch.experiment.report.tables.labels import curves_of
from localbranch.experiment.report.tables.races import race_charts
from localbranch.search.step import Outcome

# The paper's methods look the same in every figure.
_PAPERS = ("lb-base", "lb-mean", "lb-sr", "lb-srm", "lb-rl", "lb-srmrl", "lb-srmrl-adapt-t")
_COLOURS = {method: f"C{index}" for index, method in enumerate(_PAPERS)}
_COLUMNS = 4


def all_figures(results: Results) -> list[Chart]:
    charts = []
    for experiment, group, runs in results.groups():
        if is_race(runs):
            charts += race_charts(results, runs, f"{experiment}_{group}")
        else:
            charts.append(_integral_over_time(results, experiment, group, runs))
    charts += trainings_charts(results)
    if len(probes := results.probes.dropna(subset="phi")):
        charts.append(_against_phi(probes, results.labels))
    for kind, draw in (("gnn", _losses), ("policy", _returns)):
        if len(curves := results.curves[results.curves.model.astype(str).str.startswith(kind)]):
            charts.append(draw(curves))
    return charts


def _by_dataset_and_start(rows: pd.DataFrame) -> tuple[Figure, dict[tuple[str, str], Any]]:
    """A row of panels for each start or, if the datasets do not fit in one, a row for each dataset."""
    datasets, starts = rows.dataset.unique(), rows.start.unique()
    if len(datasets) > _COLUMNS and len(starts) > 1:
        places, columns = [(dataset, start) for dataset in datasets for start in starts], len(starts)
    else:
        places = [(dataset, start) for start in starts for dataset in datasets]
        columns = min(_COLUMNS, len(datasets) if len(datasets) > 1 else len(starts))
    figure, all_axes = panels(len(places), columns)
    return figure, dict(zip(places, all_axes, strict=True))


def _integral_over_time(results: Results, experiment: str, group: str, runs: pd.DataFrame) -> Chart:
    traces = results.traces_by_run
    methods = results.runs.method[results.runs.experiment == experiment].unique()
    colours = {method: _COLOURS[method] for method in methods if method in _COLOURS}
    spare = [colour for index in range(10) if (colour := f"C{index}") not in colours.values()]
    colours |= dict(zip((method for method in methods if method not in colours), cycle(spare)))
    unit = "reference seconds" if on_reference_clock(runs).any() else "seconds"
    times = np.linspace(0, runs.time_limit.iloc[0], 121)
    figure, places = _by_dataset_and_start(runs)
    for (dataset, start), axes in places.items():
        for method, block in runs[(runs.dataset == dataset) & (runs.start == start)].groupby(
            "method", sort=False
        ):
            curves = []
            for run in block.fillna({"lp_seconds": 0, "inference_seconds": 0}).itertuples():
                overhead = 0 if results.charged else run.lp_seconds + run.inference_seconds
                curves.append(
                    primal_integrals(
                        without_overhead(traces.get(run.run_id, []), overhead), run.best_known, times
                    )
                )
            means = [shifted_geometric_mean(column, results.shift) for column in np.transpose(curves)]
            axes.plot(
                times,
                means,
                "--" if method in ("lb-base", "scip") else "-",
                color=colours[method],
                label=method,
            )
        title = dataset if start == "none" else f"{dataset}, {start} start"
        axes.set(title=title, xlabel=unit, ylabel="primal integral")
    shared_legend(figure)
    title = f"Primal integral over time: {experiment} experiment, {', '.join(runs.dataset.unique())}"
    return Chart(
        f"primal_integral_{experiment}_{group}",
        title,
        f"Geometric means shifted by {results.shift:g}. A flat line has reached the best known objective.",
        figure,
    )


def _against_phi(probes: pd.DataFrame, labels: pd.DataFrame) -> Chart:
    figure, places = _by_dataset_and_start(probes)
    for (dataset, start), axes in places.items():
        own = probes[(probes.dataset == dataset) & (probes.start == start)]
        curves, phis = list(map(vars, curves_of(own, 0))), np.unique(own.phi)
        for part, name, colour in (("seconds", "time", "C0"), ("objectives", "objective", "C1")):
            values = np.array([np.interp(phis, each["grid"], each[part]) for each in curves])
            axes.plot(phis, values.mean(axis=0), color=colour, label=f"scaled {name}")
            axes.fill_between(phis, *np.quantile(values, [0.1, 0.9], axis=0), color=colour, alpha=0.15, lw=0)
        chosen = labels.phi[(labels.dataset == dataset) & (labels.start == start)].dropna()
        axes.plot(chosen, np.full(len(chosen), -0.06), "^", color="black", alpha=0.35, label="labels")
        axes.set(title=f"{dataset}, {start} start", xlabel="phi", xlim=(-0.02, 1.02), ylim=(-0.12, 1.05))
    shared_legend(figure)
    caption = (
        "Means over instances, with the 10th to 90th percentile. Time is a share of the probe's limit, "
        "and an objective of 0 is the instance's best probe."
    )
    return Chart("phi", "Time and objective of the first sub-MILP against phi", caption, figure)


def _losses(curves: pd.DataFrame) -> Chart:
    figure, all_axes = panels(curves.model.nunique(), columns=_COLUMNS, size=(2.8, 2.3))
    for axes, (model, curve) in zip(all_axes, curves.groupby("model", sort=False), strict=True):
        axes.plot(curve.step, curve.training, label="training")
        axes.plot(curve.step, curve.validation, label="validation")
        axes.plot(curve.step[curve.kept], curve.validation[curve.kept], "o", color="black", label="kept")
        axes.set(title=model, xlabel="epoch", ylabel="loss")
        axes.set_ylim(bottom=min(0, curve.training.min(), curve.validation.min()))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    shared_legend(figure)
    return Chart(
        "training_gnn", "Training of the GNNs", "The epoch with the lowest validation error is kept.", figure
    )


def _returns(curves: pd.DataFrame) -> Chart:
    figure, all_axes = panels(2 * curves.model.nunique(), columns=_COLUMNS, size=(2.8, 2.3))
    for index, (model, curve) in enumerate(curves.groupby("model", sort=False)):
        training, validation = all_axes[2 * index : 2 * index + 2]
        training.plot(curve.step, curve.training, ".-", label="training")
        scored = curve.dropna(subset="validation")
        validation.plot(scored.step, scored.validation, ".-", color="C1", label="validation")
        validation.plot(
            curve.step[curve.kept], curve.validation[curve.kept], "o", color="black", label="kept"
        )
        for axes, quantity in ((training, "reward per episode"), (validation, "primal integral")):
            axes.set(title=model, xlabel="update", ylabel=quantity)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    shared_legend(figure)
    caption = "Update 0 is the untrained policy. Of the others, the best on validation is kept."
    outcomes = (
        curves.reindex(columns=[each.value for each in Outcome]).groupby(curves.model, sort=False).sum()
    )
    for model, counts in outcomes[outcomes.sum(axis=1) > 0].iterrows():
        shares = ", ".join(
            f"{count / counts.sum():.0%} {name.replace('_', ' ')}" for name, count in counts.items()
        )
        caption += f" The sub-MILPs of {model} ended: {shares}."
    return Chart("training_policies", "Training of the policies", caption, figure)
