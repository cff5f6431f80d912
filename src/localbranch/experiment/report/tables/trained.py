"""The table of a trained `auto` against the untrained and the controls, family by family."""

import pandas as pd

from localbranch.experiment.report.metrics import MIPFEAS_SHIFT, shifted_geometric_mean
from localbranch.experiment.report.results import Results, by_method
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number


def trained_tables(results: Results, runs: pd.DataFrame, name: str, subject: str) -> list[Table]:
    """`runs` have their MIPFEAS score."""
    methods = list(runs.method.unique())
    guides = {method: (results.config["methods"].get(method) or {}).get("guide") for method in methods}
    trained = next((method for method in methods if guides[method] == "prediction"), None)
    untrained = [method for method in methods if not guides[method]]
    if not trained or not untrained:
        return []
    rivals = {"the best untrained": untrained} | {m: [m] for m in methods if guides[m] and m != trained}
    pairs: dict[str, list[tuple]] = {rival: [] for rival in rivals}
    rows, records = [], []
    for dataset, block in runs.groupby("dataset", sort=False):
        wide = by_method(block, "score")
        scores = {method: shifted_geometric_mean(wide[method], MIPFEAS_SHIFT) for method in methods}
        row = [
            Cell(dataset),
            *(Cell(number(each, 4), "", each == min(scores.values())) for each in scores.values()),
        ]
        for rival, among in rivals.items():
            baseline = min(among, key=scores.__getitem__)
            pairs[rival].append((wide[trained], wide[baseline]))
            ratio = results.ratio(pairs[rival][-1:], MIPFEAS_SHIFT)
            row.append(Cell(number(ratio.value, 2)))
            records.append(
                {"dataset": dataset, "score": scores[trained], "baseline": baseline} | ratio.record()
            )
        rows.append(row)
    means = [interval_cell(results.ratio(each, MIPFEAS_SHIFT)) for each in pairs.values()]
    rows.append([Cell("geometric mean"), *(Cell("") for _ in methods), *means])
    caption = f"MIPFEAS scores, and then ratios of that of {trained} to them, with intervals."
    header = ["dataset", *methods, *(f"to {rival}" for rival in rivals)]
    return [Table(f"trained_{name}", f"What training gains: {subject}", caption, header, rows, records)]
