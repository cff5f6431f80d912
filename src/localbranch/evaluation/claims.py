"""The paper's claims, and this project's controls, each as the ratio of two methods' primal integrals."""

from typing import Any

from localbranch.evaluation.metrics import ratio_interval
from localbranch.evaluation.paper import paper_ratio
from localbranch.evaluation.results import Results
from localbranch.evaluation.table_format import Cell, Table, interval_cell, number

# (claim, method, what it should beat). The workstation preset defines the two untrained controls.
_CLAIMS = [
    ("regression helps", "lb-srm", "lb-base"),
    ("mixed is as good", "lb-srm", "lb-sr"),
    ("RL helps", "lb-rl", "lb-base"),
    ("both are best", "lb-srmrl", "lb-base"),
    ("both are best", "lb-srmrl", "lb-srm"),
    ("both are best", "lb-srmrl", "lb-rl"),
    ("adapting t helps", "lb-srmrl-adapt-t", "lb-srmrl"),
    ("LB helps SCIP", "lb-once", "scip"),
    ("LB helps SCIP", "lb-every-100", "scip"),
    ("the GNN beats the mean", "lb-srm", "lb-mean"),
    ("training k helps", "lb-rl", "lb-untrained"),
    ("training t helps", "lb-srmrl-adapt-t", "lb-srmrl-untrained-t"),
]


def claims_table(results: Results) -> Table:
    report = results.config["report"]
    records: list[dict[str, Any]] = []
    rows = []
    for claim, method, baseline in _CLAIMS:
        for experiment, _, runs in results.groups():
            for start, block in runs.groupby("start", sort=False):
                if not (pairs := results.paired(block, method, baseline)):
                    continue
                ratio, low, high = ratio_interval(
                    list(pairs.values()), report["shift"], report["bootstrap_samples"], report["confidence"]
                )
                paper = paper_ratio(experiment, list(pairs), method, baseline)
                count = sum(len(ours) for ours, _ in pairs.values())
                datasets = ", ".join(dataset for dataset, _ in pairs)
                records.append(
                    {"claim": claim, "method": method, "baseline": baseline, "experiment": experiment}
                    | {"datasets": datasets, "start": start, "ratio": ratio, "low": low, "high": high}
                    | {"paper": paper, "instances": count}
                )
                texts = [claim, f"{method} / {baseline}", f"{experiment}: {datasets}", start]
                numbers = [number(paper, 2), str(count)]
                rows.append([*map(Cell, texts), interval_cell(ratio, low, high), *map(Cell, numbers)])
    caption = (
        f"The geometric mean, over the datasets, of the ratio of means shifted by {report['shift']:g} as in "
        f"the paper. In brackets, a {report['confidence']:.0%} bootstrap interval over instances; it is too "
        "narrow if they are few."
    )
    header = ["claim", "ratio of", "experiment", "start", "here", "paper", "instances"]
    return Table("claims", "The claims, as ratios of primal integrals", caption, header, rows, records, 4)
