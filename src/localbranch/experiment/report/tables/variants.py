"""The one table of all methods that use a variant of a model, and of those that they are set against."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from localbranch.experiment.report.results import Results, baseline_of, is_race, training_seeds
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.terms import explain_method
from localbranch.experiment.report.verdicts.ratios import Ratio, log_ratios_by_training


def against(results: Results, runs: pd.DataFrame, baseline: str) -> Iterator[tuple[str, Ratio, list[float]]]:
    """Each other method, with its ratio to the baseline, and that of each of its trainings."""
    for method in runs.method[runs.method != baseline].unique():
        if groups := list(results.paired(runs, method, baseline).values()):
            sides = (0, 1) if groups[0][0].shape[1] == groups[0][1].shape[1] else (0,)
            by_seed = np.exp(log_ratios_by_training(groups, results.shift, sides))
            yield method, results.ratio(groups), by_seed.tolist()


def variants_table(results: Results) -> Table:
    records, rows = [], []
    for (experiment, start), runs in results.runs.groupby(["experiment", "start"], sort=False):
        baseline, seeds = baseline_of(runs), training_seeds(runs)
        if is_race(runs) or seeds.isna().all():
            continue
        for method, ratio, by_seed in against(results, runs, baseline):
            own = sorted(map(int, seeds[runs.method == method].dropna().unique()))
            where = {"experiment": experiment, "start": start, "method": method, "baseline": baseline}
            more = {"training_seeds": own, "by_training_seed": by_seed, "instances": ratio.instances}
            records.append(where | ratio.record() | more)
            texts = [experiment, start, f"{method} / {baseline}", explain_method(results.config, method)]
            figures = [", ".join(number(each, 2) for each in by_seed), str(ratio.instances)]
            rows.append([*map(Cell, texts), interval_cell(ratio), *map(Cell, figures)])
    caption = (
        "Ratios of primal integrals, as geometric means over the experiment's datasets; below 1 is better. "
        f"The {results.config['report']['confidence']:.0%} interval covers the instances and, if a method "
        "has several, its training seeds. From two seeds it is very wide."
    )
    header = ["experiment", "start", "ratio of", "which is", "ratio", "by training seed", "instances"]
    return Table("variants", "The variants", caption, header, rows, records, text_columns=4)
