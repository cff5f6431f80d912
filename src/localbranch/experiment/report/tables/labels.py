"""How much there is to learn from the labels, and how much of it each GNN has learned."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from localbranch.experiment.report.results import Results, training_seeds
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.milp.problem import Vector
from localbranch.networks.gnn import KNOTS
from localbranch.training.labels import Label

_PREDICTORS = {
    "gnn_mse": "prediction",
    "mean_label_mse": "mean_label",
    "family_mean_mse": "family_mean_label",
}
_REGRETS = {
    "prediction": "GNN",
    "trees": "trees",
    "family_mean_label": "mean of the family",
    "mean_label": "mean label",
}
_ALL = "all"
_FEWEST_PROBES = 4
_NO_SHIFT = 1e6  # so large that a shifted geometric mean is the plain mean


def label_tables(results: Results) -> list[Table]:
    tables = [_ceiling(results)] if len(results.probes.get("k", ())) else []
    tables += [_regression(results.regression)] if len(results.regression) else []
    tables += [_regret(results)] if "prediction_regret" in results.regression else []
    return [table for table in tables if table.rows]


def curves_of(probes: pd.DataFrame, alpha: float) -> Iterator[Label]:
    """Of each instance, without smoothing. An equal k was solved once, and counts once."""
    for _, own in (
        probes.dropna(subset="phi").drop_duplicates(["instance", "k"]).groupby("instance", sort=False)
    ):
        objectives = own.objective * np.where(own.sense == "minimize", 1, -1)
        grid, seconds, objectives = (
            each.to_numpy(float) for each in (own.phi, own.seconds / own.time_limit, objectives)
        )
        yield Label.of(grid, seconds, objectives, alpha, 1, own.k_prime.iloc[0])


def _halves(label: Label) -> Vector:
    """The curve through the even probes, and the one through the odd."""
    assert label.grid is not None
    assert label.costs is not None
    return np.array([np.interp(KNOTS, label.grid[first::2], label.costs[first::2]) for first in (0, 1)])


def _ceiling(results: Results) -> Table:
    records, rows = [], []
    for (dataset, start), probes in results.probes.groupby(["dataset", "start"], sort=False):
        labels = curves_of(probes, results.config["labels"]["alpha"])
        halves = [
            _halves(each) for each in labels if each.grid is not None and len(each.grid) >= _FEWEST_PROBES
        ]
        if (count := len(halves)) < 2:
            continue
        choosing = np.array(halves)
        chosen = {"constant": choosing.sum(axis=0) - choosing, "own": choosing}
        constant, own = (
            np.take_along_axis(choosing[:, ::-1], each.argmin(axis=2)[..., None], axis=2).mean(axis=1)
            for each in chosen.values()
        )
        ratio = results.ratio([(constant, own)], _NO_SHIFT)
        costs = {"constant": float(constant.mean()), "own": float(own.mean())}
        records.append({"dataset": dataset, "start": start, "instances": count} | costs | ratio.record())
        texts = [dataset, start, *map(number, costs.values())]
        rows.append([*map(Cell, texts), interval_cell(ratio), Cell(str(count))])
    header = ["dataset", "start", "best constant", "own best phi", "ratio", "instances"]
    caption = (
        "Mean cost of the phi that is best on the dataset's other instances, and of each instance's own "
        "best. Every other probe chooses, and the rest judge. At a ratio of 1 or less, an instance's own "
        "probes tell no more than a constant."
    )
    return Table("ceiling", "What there is to learn", caption, header, rows, records, text_columns=2)


def _regression(predictions: pd.DataFrame) -> Table:
    records, rows = [], []
    if "family_mean_label" not in predictions:  # as in the first release
        predictions = predictions.assign(family_mean_label=np.nan)
    general = (predictions.model == "mixed") | training_seeds(predictions).notna()
    mixed = predictions[general].assign(dataset=_ALL, start=_ALL)
    for (model, dataset, start), block in pd.concat([mixed, predictions]).groupby(
        ["model", "dataset", "start"], sort=False
    ):
        errors = {
            key: float(((block[column].astype(float) - block.label) ** 2).mean(skipna=False))
            for key, column in _PREDICTORS.items()
        }
        where = {"model": model, "dataset": dataset, "start": start}
        examples = len(block) // training_seeds(block).nunique(dropna=False)
        records.append(where | errors | {"examples": examples})
        lowest = np.nanmin(list(errors.values()))
        cells = [Cell(number(error, 4), bold=error == lowest) for error in errors.values()]
        rows.append([*map(Cell, where.values()), *cells, Cell(str(examples))])
    header = ["model", "dataset", "start", "GNN", "mean label", "mean of the family", "examples"]
    caption = (
        "Mean squared error of phi0 on test instances, beside that of the model's mean training label, "
        "and of the mean training label of the same family and start."
    )
    return Table("regression", "Test error of the GNNs", caption, header, rows, records, text_columns=3)


def _regret(results: Results) -> Table:
    scored = results.regression.dropna(subset="prediction_regret")
    scored = scored[(scored.model == "mixed") | training_seeds(scored).notna()]
    is_unseen = scored.dataset.isin(results.config["labels"]["unseen"])
    kinds = np.select(
        [~is_unseen, scored.family_mean_label.notna()], ["seen", "unseen sizes"], "unseen families"
    )
    records, rows = [], []
    for (model, kind), block in scored.groupby(["model", kinds], sort=False):
        regrets = block[[f"{key}_regret" for key in _REGRETS]].astype(float).set_axis(list(_REGRETS), axis=1)
        regrets = regrets.groupby([block.dataset, block.instance]).mean()
        control = "family_mean_label" if regrets.family_mean_label.notna().all() else "mean_label"
        ratio = results.ratio([[regrets[[key]].to_numpy() for key in ("prediction", control)]], _NO_SHIFT)
        means = regrets.mean(skipna=False)
        records.append(
            {"model": model, "on": kind, "instances": len(regrets)} | means.to_dict() | ratio.record()
        )
        cells = [Cell(number(each), bold=each == means.min()) for each in means]
        rows.append([Cell(model), Cell(kind), *cells, interval_cell(ratio), Cell(str(len(regrets)))])
    header = ["model", "on", *_REGRETS.values(), "ratio", "instances"]
    caption = (
        "Mean cost of the predicted phi0, less that of the instance's cheapest probe, on test instances. The "
        "ratio is the GNN's over that of the family's mean or, where there is none, of the mean label. "
        "The trees are boosted, and see only the overall features of `scale`."
    )
    return Table("regret", "Regret of the GNNs", caption, header, rows, records, text_columns=2)
