"""From hand-made runs to the report."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

from localbranch.experiment.plan.config import preset_file, read_config, resolve
from localbranch.experiment.stages.collect import collect, collect_training
from localbranch.experiment.stages.report import build_report
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from tests.experiment.stages.support import run
from tests.helpers import write

NASTY = "a <b> & 50%_$x$ | \\input"


def report(folder, runs, solu="", **config):
    write_records(folder / "raw.parquet", runs)
    settings = {"solu": {"sc": [str(write(folder / "known.solu", solu))], "mis": []}, "miplib": []}
    collect(Request(settings, {"runs": [folder / "raw.parquet"]}, folder / "runs.parquet"))
    collect_training(Request({}, {"probes": [], "labels": [], "models": []}, folder / "curves.parquet"))
    build_report(folder, resolve(config), scored=False)
    return (folder / "summary.txt").read_text()


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    runs = [
        run(NASTY, "lb-base", [(0.0, 200.0)]),
        run(NASTY, "lb-srm", [(0.0, 200.0), (2.0, 125.0)], cpu_seconds=5.0, lp_seconds=1.0),
        run("crashing", "lb-base", [(0.0, 9.0)]),
        run("crashing", "lb-srm", None, error="the solver crashed with SIGSEGV"),
        run("wrong", "lb-base", [(0.0, 1.0)], processor="two"),
        run("wrong", "lb-srm", [(0.0, 1.0)]),
    ]
    report(folder, runs, f"=best= {NASTY} 100\n=opt= wrong 2\n")
    return folder


def test_a_crash_removes_the_instance_for_every_method(troubled):
    runs = pd.read_parquet(troubled / "runs.parquet")
    assert list(runs.instance) == [NASTY, NASTY, "wrong", "wrong"]
    assert list(runs.best_known) == [100, 100, 1, 1]
    assert list(runs.primal_integral) == pytest.approx([5, 2.6, 0, 0])
    assert runs.primal_integral_uncharged[1] == pytest.approx(2.3)
    assert "the solver crashed with SIGSEGV (with lb-srm)" in (troubled / "report.html").read_text()


def test_the_table_has_the_mean_and_the_count(troubled):
    row = pd.read_parquet(troubled / "tables/primal_integral_short_basic.parquet").iloc[0]
    assert (row.method, pd.isna(row.paper), row.instances) == ("lb-base", True, 2)
    assert row.value == pytest.approx((105 * 100) ** 0.5 - 100)


@pytest.mark.parametrize(
    "warning",
    [
        "1 of 4 runs were starved",
        "mixed hardware, so their timings do not compare",
        "beats the published optimum",
        "paper's scale",
    ],
)
def test_warnings(troubled, warning):
    assert warning in (troubled / "summary.txt").read_text()


@pytest.mark.parametrize("clock", ["wall", "reference"])
def test_hardware_that_differs_only_between_instances(tmp_path, clock):
    runs = [
        run(instance, method, [(0.0, 1.0)], processor=instance, clock=clock, clock_factor=1.0)
        for instance in ("a", "b")
        for method in ("lb-base", "lb-srm")
    ]
    assert "but not those compared with each other: 2 on a; 2 on b" in report(tmp_path, runs)


def test_names_stay_text(troubled):
    assert "a &lt;b&gt; &amp; 50%" in (troubled / "report.html").read_text()
    assert (
        r"a &lt;b> &amp; 50%\_\$x\$ \| \\input" in (troubled / "tables/objective_short_basic.md").read_text()
    )
    latex = r"a \textless{}b\textgreater{} \& 50\%\_\$x\$ \textbar{} \textbackslash{}input"
    assert latex in (troubled / "tables/objective_short_basic.tex").read_text()


def test_several_seeds_on_the_authors_clock(tmp_path):
    runs = [
        run("a", "lb-base", [(0.0, 200.0), (seconds, 100.0)], seed=seed)
        for seed, seconds in enumerate([6.0, 6.0])
    ]
    runs += [
        run("a", "lb-srm", [(0.0, 200.0), (seconds, 100.0)], seed=seed, lp_seconds=1.0)
        for seed, seconds in enumerate([1.0, 7.0])
    ]
    assert "not on the clock" in report(tmp_path, runs, report={"clock": "uncharged", "shift": 1})
    row = pd.read_parquet(tmp_path / "tables/ratio_short_basic.parquet").iloc[0]
    assert (row.instances, row.ratio) == (1, pytest.approx(1 / 3))  # integrals 0 and 3, over 3 and 3


def test_a_clean_experiment_has_no_warning(tmp_path):
    runs = [run("a", "lb-base", [(0.0, 1.0)], time_limit=60.0)]
    assert "Note" not in report(tmp_path, runs, **read_config(preset_file("paper")))


def test_a_report_even_if_every_instance_was_dropped(tmp_path):
    assert "No runs are left" in report(tmp_path, [run("a", "lb-base", None, error="infeasible")])


def test_claims_compare_like_with_like(tmp_path):
    until = {"lb-base": 8.0, "lb-mean": 4.0, "lb-srm": 1.0}
    runs = [run(name, m, [(0.0, 200.0), (seconds, 100.0)]) for name in "ab" for m, seconds in until.items()]
    report(tmp_path, [*runs, run("c", "lb-srm", [(0.0, 1.0)], dataset="mis")])
    claims = pd.read_parquet(tmp_path / "tables/claims.parquet")
    assert list(claims.baseline) == ["lb-base", "lb-mean"]
    assert list(claims.ratio) == pytest.approx([1 / 8, 1 / 4])
    assert list(claims.instances) == [2, 2]
    assert claims.paper[0] == pytest.approx(4.338 / 57.013)
    assert pd.isna(claims.paper[1])


def test_one_command_rebuilds_the_tables_from_the_gathered_files(tmp_path, troubled):
    for file in [*troubled.glob("*.parquet"), troubled / "config.yaml"]:
        shutil.copy(file, tmp_path)
    stored = (troubled / "config.yaml").read_text().replace("- patch", "- support")  # since retired
    (tmp_path / "config.yaml").write_text(stored)
    subprocess.run([sys.executable, "-m", "localbranch.experiment.stages.report", tmp_path], check=True)
    assert "- support" in (tmp_path / "config.yaml").read_text()
    rebuilt, first = (
        {f.name: f.read_text() for f in home.glob("tables/*.md")} for home in (tmp_path, troubled)
    )
    assert "claims.md" in rebuilt
    assert rebuilt == first


def test_a_contest_is_judged_against_the_best_peer_on_what_no_peer_solves(tmp_path):
    def entry(instance, method, seconds, **more):
        trace = [(seconds, 100.0)] if seconds else []
        return run(instance, method, trace, experiment="peers", start="none", peer=method != "auto", **more)

    runs = [entry("hard", "auto", 1.0, status="optimal"), entry("hard", "highs", 4.0)]
    runs += [entry("hard", "scip", None, note="it crashed", status="unknown")]
    runs += [
        entry("easy", "auto", 9.0),
        entry("easy", "highs", 1.0),
        entry("easy", "scip", 1.0, status="optimal"),
    ]
    assert "1 runs of scip crashed" in report(tmp_path, runs)
    summary = pd.read_parquet(tmp_path / "tables/summary_peers_basic.parquet")
    assert list(summary.ratio) == pytest.approx([1 / 4, 1, 10 / 4])
    assert (list(summary.final_gap), list(summary.solved)) == ([0, 0, 100], [1, 1, 0])
    scores = pd.read_parquet(tmp_path / "tables/scores_peers_basic.parquet")
    assert list(scores.score) == pytest.approx([0.2, 0.8, 2, 1.8, 0.2, 0.2])
    overall = pd.read_parquet(tmp_path / "tables/mipfeas_peers_basic.parquet")
    assert (overall.baseline[0], overall.ratio[0]) == ("highs", pytest.approx(0.6 / 0.4, rel=1e-3))
    proofs = pd.read_parquet(tmp_path / "tables/proofs_peers_basic.parquet").dropna()
    assert proofs[["instance", "method"]].to_numpy().tolist() == [["easy", "scip"]]
    verdicts = pd.read_parquet(tmp_path / "tables/verdicts.parquet")
    assert list(verdicts.ratio) == [summary.ratio[0], summary.ratio[2]]
    assert (tmp_path / "figures/gap_peers_basic.png").exists()
