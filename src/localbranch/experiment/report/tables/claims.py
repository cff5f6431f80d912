"""The ratio behind each claim and control, in every experiment that has its two methods."""

from typing import Any

from localbranch.experiment.report.results import Results, is_race
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.verdicts.claims import CLAIMS
from localbranch.experiment.report.verdicts.paper import paper_ratio


def claims_table(results: Results) -> Table:
    report = results.config["report"]
    records: list[dict[str, Any]] = []
    rows = []
    names: dict[tuple[str, str], str] = {}
    for each in CLAIMS:  # those that differ only in their datasets go by the name of the first
        names.setdefault((each.method, each.baseline), each.name)
    for (method, baseline), claim in names.items():
        for experiment, _, runs in results.groups():
            for start, block in runs.groupby("start", sort=False):
                if is_race(runs) or not (pairs := results.paired(block, method, baseline)):
                    continue
                ratio = results.ratio(list(pairs.values()))
                paper = paper_ratio(experiment, list(pairs), method, baseline)
                datasets = ", ".join(dataset for dataset, _ in pairs)
                records.append(
                    {"claim": claim, "method": method, "baseline": baseline, "experiment": experiment}
                    | {"datasets": datasets, "start": start}
                    | ratio.record()
                    | {"paper": paper, "instances": ratio.instances}
                )
                texts = [claim, f"{method} / {baseline}", f"{experiment}: {datasets}", start]
                numbers = [number(paper, 2), str(ratio.instances)]
                rows.append([*map(Cell, texts), interval_cell(ratio), *map(Cell, numbers)])
    caption = (
        f"The geometric mean, over the datasets, of the ratio of means shifted by {results.shift:g}. "
        f"In brackets, a {report['confidence']:.0%} interval over {results.sampled}."
    )
    header = ["claim", "ratio of", "experiment", "start", "here", "paper", "instances"]
    return Table("claims", "The claims, as ratios of primal integrals", caption, header, rows, records, 4)
