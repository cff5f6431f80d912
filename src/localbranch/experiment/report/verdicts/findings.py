"""What an experiment found: a verdict on each of the paper's claims, and on any other comparison."""

from dataclasses import dataclass

import pandas as pd

from localbranch.experiment.report.results import Results, baseline_of, is_race
from localbranch.experiment.report.tables.races import against_best_peer
from localbranch.experiment.report.terms import explain_method
from localbranch.experiment.report.verdicts.paper import counterpart, paper_ratio
from localbranch.experiment.report.verdicts.ratios import Ratio, Verdict

_TRAINED, _LARGER, _NEW = ("sc", "mis", "ca"), ("lsc", "lmis", "lca"), ("gisp", "miplib")
AS_GOOD = 1.1  # "as good as" allows this ratio


@dataclass(frozen=True)
class Claim:
    """That the primal integral of `method` over that of `baseline` is below `bound`."""

    name: str
    statement: str
    method: str
    baseline: str
    datasets: tuple[str, ...] = _TRAINED  # empty for any
    experiment: str = "short"  # the one that stands for the paper's
    bound: float = 1.0


HEADLINE = Claim("both help", "The GNN and the policy together help", "lb-srmrl", "lb-base")
_PAPER = [
    Claim(
        "regression helps", "A graph neural network (GNN) that picks the first k helps", "lb-srm", "lb-base"
    ),
    Claim(
        "mixed is as good",
        "One GNN for all families is as good as one for each",
        "lb-srm",
        "lb-sr",
        bound=AS_GOOD,
    ),
    Claim("RL helps", "A policy that adapts k, from reinforcement learning, helps", "lb-rl", "lb-base"),
    HEADLINE,
    Claim("both beat regression", "Together they beat the GNN alone", "lb-srmrl", "lb-srm"),
    Claim("both beat RL", "Together they beat the policy alone", "lb-srmrl", "lb-rl"),
    Claim(
        "carries over to larger", "The gain carries over to larger instances", "lb-srmrl", "lb-base", _LARGER
    ),
    Claim(
        "carries over to GISP",
        "It carries over to generalised independent sets",
        "lb-srmrl",
        "lb-base",
        ("gisp",),
    ),
    Claim(
        "carries over to MIPLIB",
        "It carries over to MIPLIB's real models",
        "lb-srmrl",
        "lb-base",
        ("miplib",),
    ),
    Claim(
        "adapting t helps",
        "A second policy, for each step's time limit t, helps",
        "lb-srmrl-adapt-t",
        "lb-srmrl",
        _NEW,
        "long",
    ),
    Claim(
        "LB helps SCIP",
        "Called once inside SCIP, local branching helps it",
        "lb-once",
        "scip",
        (),
        "heuristic",
    ),
]
_CONTROLS = [
    Claim("the GNN beats the mean", "The GNN beats the mean of its training labels", "lb-srm", "lb-mean"),
    Claim(
        "the GNN beats the family's mean",
        "On sizes that it has not seen, it beats the mean label of the family and start",
        "lb-srm",
        "lb-family-mean",
        _LARGER,
    ),
    Claim("training k helps", "The policy for k beats an untrained one", "lb-rl", "lb-untrained"),
    Claim(
        "training t helps",
        "The policy for t beats an untrained one",
        "lb-srmrl-adapt-t",
        "lb-srmrl-untrained-t",
        _NEW,
        "long",
    ),
    Claim(
        "learning beats rounding",
        "It beats plain local branching from a rounding of the LP",
        "lb-srmrl",
        "lb-rounded",
    ),
    Claim("learning beats SCIP", "It beats SCIP alone, from the same start", "lb-srmrl", "scip"),
    Claim(
        "learning beats auto", "It beats this project's own method, from the same start", "lb-srmrl", "auto"
    ),
]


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
        return any(finding.ratio for row in self.rows for finding in row.findings)


def all_findings(results: Results) -> list[Panel]:
    tested = results.runs[results.runs.experiment.map(results.split) == "test"]
    experiments = {name: runs for name, runs in tested.groupby("experiment", sort=False) if not is_race(runs)}
    starts = [start for start in tested.start.unique() if start != "none"] or ["first"]

    def rows(claims: list[Claim]) -> list[Row]:
        return [
            Row(
                claim,
                [_test(results, experiments, claim, s) for s in (starts if claim.datasets else ["none"])],
            )
            for claim in claims
        ]

    controls = [row for row in rows(_CONTROLS) if any(finding.ratio for finding in row.findings)]
    panels = [Panel("The paper's claims", starts, rows(_PAPER)), Panel("Our controls", starts, controls)]
    panels = [panel for panel in panels if panel.was_run]
    covered = {
        dataset for panel in panels for row in panel.rows for f in row.findings for dataset in f.datasets
    }
    claimed = {name for claim in _PAPER + _CONTROLS for name in (claim.method, claim.baseline)}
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
