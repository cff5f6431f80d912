"""What an experiment found: a verdict on each of the paper's claims, and on any other comparison."""

from dataclasses import dataclass

import pandas as pd

from localbranch.experiment.report.results import Results, baseline_of, is_race
from localbranch.experiment.report.tables.races import against_best_peer
from localbranch.experiment.report.terms import explain_method
from localbranch.experiment.report.verdicts.claims import BY_TITLE, CLAIMS, PAPER_TITLE, Claim
from localbranch.experiment.report.verdicts.paper import counterpart, paper_ratio
from localbranch.experiment.report.verdicts.ratios import Ratio, Verdict


@dataclass(frozen=True)
class Finding:
    start: str
    verdict: Verdict
    paper: float | None
    ratio: Ratio | None = None
    experiment: str = ""
    datasets: tuple[str, ...] = ()


@dataclass(frozen=True)
class Row:
    claim: Claim
    findings: list[Finding]  # one for each of the panel's starts, or a single one from no start

    @property
    def datasets(self) -> list[str]:
        used = dict.fromkeys(dataset for finding in self.findings for dataset in finding.datasets)
        return list(used or self.claim.datasets)

    @property
    def was_run(self) -> bool:
        return any(finding.ratio for finding in self.findings)


@dataclass(frozen=True)
class Panel:
    title: str
    starts: list[str]
    rows: list[Row]
    of_claims: bool = True  # otherwise each row is a method against a baseline
    raced: bool = False  # against peers

    def word(self, verdict: Verdict) -> str:
        plain = {Verdict.HOLDS: "better", Verdict.FAILS: "worse"}
        return verdict.value if self.of_claims else plain.get(verdict, verdict.value)

    @property
    def was_run(self) -> bool:
        return any(row.was_run for row in self.rows)


def all_findings(results: Results) -> list[Panel]:
    tested = results.runs[results.runs.experiment.map(results.split) == "test"]
    experiments = {name: runs for name, runs in tested.groupby("experiment", sort=False) if not is_race(runs)}
    starts = [start for start in tested.start.unique() if start != "none"] or ["first"]

    def judged(claim: Claim) -> Row:
        froms = starts if claim.datasets else ["none"]
        return Row(claim, [_test(results, experiments, claim, start) for start in froms])

    panels = [
        Panel(title, starts, [row for row in map(judged, claims) if row.was_run or title == PAPER_TITLE])
        for title, claims in BY_TITLE.items()
    ]
    panels = [panel for panel in panels if panel.was_run]
    covered = {
        dataset for panel in panels for row in panel.rows for f in row.findings for dataset in f.datasets
    }
    claimed = {name for claim in CLAIMS for name in (claim.method, claim.baseline)}
    for experiment, _, runs in results.groups():
        methods = list(runs.method.unique())
        if not is_race(runs) and covered >= set(runs.dataset):  # then only a user's own methods are news
            defined = {*results.config["methods"], *results.config["heuristic"]["variants"]}
            own = defined - claimed if experiment in experiments else set()
            methods = [method for method in methods if method in own]
        panels.append(_against_baseline(results, runs, methods))
    return [panel for panel in panels if panel.was_run]


def _test(results: Results, experiments: dict[str, pd.DataFrame], claim: Claim, start: str) -> Finding:
    """By the experiment that stands for the paper's, or else by the most like it that has both methods."""
    methods = claim.method, claim.baseline
    wanted = claim.experiment
    for name in sorted(experiments, key=lambda name: (name != wanted, counterpart(name) != wanted)):
        runs = experiments[name][experiments[name].start == start]
        if pairs := results.paired(runs[runs.dataset.isin(claim.datasets or runs.dataset)], *methods):
            ratio = results.ratio(list(pairs.values()))
            paper = paper_ratio(name, list(pairs), *methods) or paper_ratio(wanted, list(pairs), *methods)
            return Finding(start, ratio.verdict(claim.bound), paper, ratio, name, tuple(d for d, _ in pairs))
    places = [(dataset, start) for dataset in claim.datasets]
    return Finding(start, Verdict.NOT_RUN, paper_ratio(wanted, places, *methods) if places else None)


def _against_baseline(results: Results, runs: pd.DataFrame, methods: list[str]) -> Panel:
    experiment, starts = runs.experiment.iloc[0], list(runs.start.unique())
    baseline, raced = against_best_peer(results, runs) if is_race(runs) else (baseline_of(runs), None)

    def finding(method: str, start: str) -> Finding:
        own = runs[runs.start == start]
        pairs = results.paired(own, method, baseline)
        ratio = (
            raced.get(method) if raced is not None else results.ratio(list(pairs.values())) if pairs else None
        )
        if ratio is None:
            return Finding(start, Verdict.NOT_RUN, None)
        paper = paper_ratio(experiment, list(pairs), method, baseline)
        return Finding(start, ratio.verdict(), paper, ratio, experiment, tuple(d for d, _ in pairs))

    rows = [
        Row(
            Claim(
                f"{method} / {baseline}",
                explain_method(results.config, method),
                method,
                baseline,
                (),
                experiment,
            ),
            [finding(method, start) for start in starts],
        )
        for method in methods
        if method != baseline
    ]
    return Panel(results.subject(runs), starts, rows, of_claims=False, raced=bool(runs.peer.eq(True).any()))
