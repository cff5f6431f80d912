"""Verdicts, and what stands beside the paper's figures."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

from localbranch.experiment.plan.config import merged, preset_file, read_config, resolve
from localbranch.experiment.report.audit import caveats
from localbranch.experiment.report.page import render_page
from localbranch.experiment.report.provenance import made_with
from localbranch.experiment.report.results import Results
from localbranch.experiment.report.summary import summary_lines
from localbranch.experiment.report.tables.comparisons import all_tables
from localbranch.experiment.report.tables.variants import variants_table
from localbranch.experiment.report.verdicts.findings import all_findings
from localbranch.experiment.report.verdicts.ratios import Ratio, Verdict
from localbranch.experiment.report.verdicts.wording import headline, verdicts_table
from tests.helpers import ROOT

STAMP = {"localbranch": "0.1.0", "scip": "10.0.2", "highs": "1.16.1"}
BASE = np.array([3.0, 5, 8, 9, 12, 20])


def runs_of(integrals, **columns):
    """A run for each method and each of its primal integrals."""
    rows = [
        {"method": method, "instance": f"i{index}", "primal_integral": value}
        for method, values in integrals.items()
        for index, value in enumerate(values)
    ]
    usual = {"experiment": "short", "dataset": "sc", "start": "first", "seed": 0, "time_limit": 60.0}
    usual |= {"objective": 1.0, "best_known": 1.0, "primal_gap": 0.0, "note": "", "peer": None}
    usual |= {"published": math.nan, "published_optimal": None}
    usual |= {"wall_seconds": 60.0, "cpu_seconds": 60.0, "processor": "one"}
    return pd.DataFrame(rows).assign(**usual | columns)


def results_of(*runs, config=None):
    nothing = pd.DataFrame(
        columns=["experiment", "dataset", "instance", "start", "method", "error", "model", "failures"]
    )
    return Results(resolve(config or {}), pd.concat(runs, ignore_index=True), *[nothing] * 6)


def verdicts(results):
    records = verdicts_table(results, all_findings(results)).records
    return {(record["claim"], record["start"]): record["verdict"] for record in records}


def judge(*pairs, bound=1):
    groups = [tuple(np.reshape(each, (-1, 1)) for each in pair) for pair in pairs]
    return Ratio.of(groups, 100, 300, 0.95).verdict(bound)


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (BASE / 2, Verdict.HOLDS),
        (BASE * 2, Verdict.FAILS),
        (BASE, Verdict.NO_EFFECT),
        (BASE * [1.05, 0.95, 1.04, 0.97, 1.02, 0.99], Verdict.NO_EFFECT),
        (BASE * 0.97, Verdict.HOLDS),
        (BASE[::-1], Verdict.UNDECIDED),
        (BASE * [1.1, 0.5, 0.5, 0.5, 0.5, 0.5], Verdict.HOLDS),
    ],
)
def test_the_rule(ours, verdict):
    assert judge((ours, BASE)) is verdict


def test_as_good_allows_a_little_worse():
    assert judge((BASE * 1.05, BASE), bound=1.1) is Verdict.HOLDS
    assert judge((BASE * 1.2, BASE), bound=1.1) is Verdict.FAILS


def test_few_instances_get_no_verdict():
    assert judge((BASE[:5] / 9, BASE[:5])) is Verdict.TOO_FEW
    assert judge((BASE / 9, BASE), (BASE[:1] / 9, BASE[:1])) is Verdict.TOO_FEW


def test_equal_methods_seldom_get_a_verdict_from_two_instances_a_dataset():
    draws = np.random.default_rng(1).lognormal(size=(400, 3, 2, 2, 1))
    ratios = [Ratio.of(list(groups), 100, 300, 0.95) for groups in draws]
    assert np.mean([ratio.verdict() is not Verdict.UNDECIDED for ratio in ratios]) < 0.06


@pytest.mark.parametrize(("effect", "verdict"), [(0.85, Verdict.HOLDS), (1.0, Verdict.NO_EFFECT)])
def test_the_instances_needed_give_a_verdict_most_of_the_time(effect, verdict):
    rng = np.random.default_rng(0)

    def trial(count):
        return Ratio.of([(effect * rng.lognormal(0, 0.35, (count, 1)), np.ones((count, 1)))], 1e-9, 200, 0.95)

    needed = trial(3000).instances_needed()
    decided = [np.mean([trial(n).verdict() is verdict for _ in range(150)]) for n in (needed // 2, needed)]
    assert decided[0] < 0.55 < decided[1] < 0.92


def test_a_start_that_nothing_improves_is_a_tie():
    ours, base = np.array([[0.0], [1]]), np.array([[0.0], [4]])
    ratio = Ratio.of([(ours, base)], 1e9, 1000, 0.95)
    assert 0 < ratio.low < ratio.value == pytest.approx(0.25)


def test_each_claim_has_its_own_data():
    results = results_of(
        runs_of({"lb-base": BASE, "lb-srm": BASE / 2, "lb-rl": BASE * 2}),
        runs_of({"lb-base": BASE, "lb-srm": BASE * 2}, start="root", experiment="mine"),
        runs_of({"lb-base": BASE[:3], "lb-srmrl": BASE[:3] / 2}, dataset="gisp"),
        runs_of({"lb-base": BASE, "lb-srmrl": BASE / 2}, experiment="long"),
        config={"experiments": {"long": {"split": "validation"}}},
    )
    found = {key: verdict for key, verdict in verdicts(results).items() if "/" not in key[0]}
    assert {key: verdict for key, verdict in found.items() if verdict != "not run"} == {
        ("regression helps", "first"): "holds",
        ("regression helps", "root"): "fails",
        ("RL helps", "first"): "fails",
        ("carries over to GISP", "first"): "not enough instances",
    }
    assert found["both help", "first"] == "not run"  # validation instances decide no claim


def test_a_claim_on_short_runs_goes_to_the_long_ones_last_and_second_is_the_papers_root():
    place = {"dataset": "gisp", "start": "second"}
    results = results_of(
        runs_of({"lb-base": BASE, "lb-srmrl": BASE * 2}, experiment="long", **place),
        runs_of({"lb-base": BASE, "lb-srmrl": BASE / 2}, experiment="transfer", **place),
    )
    (found,) = [row for row in verdicts_table(results, all_findings(results)).records if row["instances"]]
    assert (found["experiment"], found["verdict"]) == ("transfer", "holds")
    ratios = {table.name: table.records[0].get("paper") for table in all_tables(results)}
    assert found["paper"] == ratios["ratio_transfer_new"] == pytest.approx(9.865 / 16.692)
    assert ratios["ratio_long_new"] == pytest.approx(91.600 / 101.013)


def test_a_researchers_own_method_and_dataset_are_among_the_findings():
    config = {"methods": {"mine": {"k": "untrained"}}, "datasets": {"depots": {"folder": "<b>files"}}}
    results = results_of(
        runs_of({"lb-base": BASE, "lb-srm": BASE / 2, "mine": BASE / 3}),
        runs_of({"lb-base": BASE, "lb-srm": BASE * 2}, dataset="depots"),
        config=config,
    )
    assert {key[0]: verdict for key, verdict in verdicts(results).items() if "/" in key[0]} == {
        "mine / lb-base": "better",
        "lb-srm / lb-base": "worse",
    }
    assert "the files in &lt;b&gt;files" in render_page(results, all_findings(results), [], [], STAMP)


def test_our_variant_is_judged_apart_from_the_papers_claims():
    methods = {"lb-base": BASE, "lb-srmrl": BASE * 2, "lb-best": BASE / 2, "auto": BASE / 4}
    results = results_of(
        runs_of(methods),
        runs_of({"lb-base": BASE, "lb-best": BASE * 2}, dataset="gisp"),
    )
    panels = all_findings(results)
    judged = {
        panel.title: {row.claim.name: row.findings[0].verdict for row in panel.rows if row.was_run}
        for panel in panels
    }
    assert judged == {
        "The paper's claims": {"both help": "fails"},
        "Our controls": {"learning beats auto": "fails"},
        "Our best variant": {
            "ours helps": "holds",
            "ours helps on GISP": "fails",
            "ours beats the paper's": "holds",
            "ours beats auto": "fails",
        },
    }
    assert headline(panels).startswith("lb-srmrl has")
    (claims,) = [table for table in all_tables(results) if table.name == "claims"]
    listed = {(row["method"], row["baseline"]) for row in claims.records}
    assert listed == {(r.claim.method, r.claim.baseline) for p in panels for r in p.rows if r.was_run}


def test_the_variants_stand_beside_the_fixed_rules_but_not_beside_themselves():
    results = results_of(
        *(runs_of({"trained": BASE}, training_seed=seed) for seed in (0, 1)),
        runs_of({"fixed": BASE / 2}),
        runs_of({"lb-base": BASE, "lb-rl": BASE}, experiment="long"),
    )
    (record,) = variants_table(results).records
    assert (record["method"], record["baseline"], record["training_seeds"]) == ("fixed", "trained", [])
    assert record["ratio"] == pytest.approx(0.5, abs=0.01)


def test_the_headline_is_no_surer_than_its_verdict():
    def said(count):
        return headline(all_findings(results_of(runs_of({"lb-base": [8] * count, "lb-srmrl": [2] * count}))))

    assert said(6) == (
        "lb-srmrl has 0.25 of the primal integral of lb-base on sc, from SCIP's first solution; "
        "the paper has 0.05."
    )
    assert said(5) == f"{said(6)} That is from too few instances to judge."


@pytest.mark.parametrize(
    ("change", "limit", "beside"),
    [
        ({}, 60.0, True),
        ({}, 2.0, False),
        ({"paper_scale": False}, 60.0, False),
        ({"datasets": {"sc": {"parameters": {"n_rows": 500}}}}, 60.0, False),
    ],
)
def test_the_papers_integrals_stand_only_beside_their_like(change, limit, beside):
    runs = runs_of({"lb-base": BASE, "lb-srmrl": BASE / 2}, time_limit=limit)
    results = results_of(runs, config=merged(read_config(preset_file("paper")), change))
    tables, panels, warnings = all_tables(results), all_findings(results), caveats(results)
    page = render_page(results, panels, tables, warnings, STAMP)
    assert ("57.013" in page, "1411.624" in page, tables[0].records[0]["paper"] == 57.013) == (beside,) * 3
    assert any("not the paper's scale" in warning for warning in warnings) != beside
    assert "paper&nbsp;0.05" in page
    assert "57.0" not in "".join(summary_lines(panels, warnings))


@pytest.fixture(scope="module")
def reference():
    folder = ROOT / "results/reference"
    names = ["runs", "traces", "dropped", "probes", "labels", "curves", "regression"]
    frames = [pd.read_parquet(folder / f"{name}.parquet") for name in names]
    results = Results(resolve(read_config(folder / "config.yaml")), *frames)
    return results, all_tables(results), all_findings(results)


def test_one_comparison_has_one_figure(reference):
    results, tables, panels = reference
    means, figures = {}, {}
    baselines = results.runs.groupby("experiment").method.first()
    for table in [*tables, verdicts_table(results, panels)]:
        for row in table.records:
            if table.name.startswith("primal_integral"):
                means[row["experiment"], row["dataset"], row["start"], row["method"]] = row["value"]
            elif (
                row.get("ratio") is not None and {"experiment", "start"} <= row.keys()
            ):  # a race has no start
                every = dict.fromkeys(each["dataset"] for each in table.records if "dataset" in each)
                named = row.get("datasets", row.get("dataset")).split(", ")
                datasets = (
                    tuple(name for name in every if name != "all") if named == ["all"] else tuple(named)
                )
                baseline = row.get("baseline", baselines[row["experiment"]])
                key = row["experiment"], datasets, row["start"], row["method"], baseline
                figures.setdefault(key, []).append((row["ratio"], row["low"], row["high"]))
    assert len(figures["heuristic", ("miplib",), "none", "lb-once", "scip"]) == 3
    for (experiment, datasets, start, *methods), found in figures.items():
        assert len(set(found)) == 1
        ours, base = (gmean([means[experiment, name, start, each] for name in datasets]) for each in methods)
        assert found[0][0] == pytest.approx(ours / base)


def test_the_findings_come_first_and_all_else_is_folded(reference):
    results, tables, panels = reference
    page = render_page(results, panels, tables, ["a warning"], STAMP)
    opening, _, folded = page.partition("<details")
    runs = results.runs.query("experiment == 'short' and start == 'first' and dataset in ['sc', 'mis', 'ca']")
    means = runs.groupby(["method", "dataset"]).primal_integral.agg(lambda each: gmean(each + 100) - 100)
    ratio = gmean(means["lb-srmrl"] / means["lb-base"])
    assert f"to {ratio:.2f} of plain local branching&#39;s; the paper has 0.16.</h1>" in opening
    assert "<b>What held:</b> regression helps; " in opening
    assert opening.count('class="claim"') >= 11
    assert opening.index("<dfn>primal integral") < opening.index('class="claim"')
    for detail in ("<table", "a warning", "AMD EPYC"):
        assert (detail in opening, detail in folded) == (False, True)
    assert "<details open" not in page


def test_runs_from_different_versions_are_named():
    old = runs_of({"lb-base": BASE}, scip_version="9.2.1", highs_version="1.16.1")
    results = results_of(old, runs_of({"lb-rl": BASE[:4]}, scip_version="10.0.2", highs_version="1.16.1"))
    facts, counts = made_with(results, STAMP), "6 with 9.2.1; 4 with 10.0.2"
    assert (facts["SCIP"], facts["HiGHS"]) == (counts, "1.16.1")
    assert facts["localbranch"] == "0.1.0 when the runs were gathered"  # there is no such column
    assert [warning for warning in caveats(results) if "versions" in warning] == [
        f"The runs were made with different versions of SCIP, even those compared with each other: {counts}."
    ]


def test_on_the_reference_clock_the_warnings_say_what_is_then_true():
    fast = runs_of({"lb-base": BASE}, clock="reference", clock_factor=1.5, cpu_seconds=30.0)
    slow = runs_of({"lb-rl": BASE}, clock="reference", clock_factor=0.5, processor="two")
    race = runs_of({"auto": [1]}, experiment="race", start="none", clock="wall", cpu_seconds=45.0)
    results = results_of(fast, slow, race)
    said = " ".join(caveats(results))
    assert "1 of 13 runs were starved" in said
    assert "6 of 13 runs had under 90% of a core, and 50% at worst. The reference clock did not count" in said
    assert "mixed hardware, even those compared with each other: 6 on one; 6 on two" in said
    assert "corrects for their speeds (0.50 to 1.50)" in said
    assert "do not compare" not in said
    assert results.subject(fast) == "short experiment (60 reference s), sc"
