import re
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.helpers import ROOT, cli
from tests.workflow.forked import forked
from tests.workflow.support import reproduce, rules_not_run


def test_every_rule_that_the_papers_methods_need_ran(smoke):
    papers = [file for file in ROOT.glob("workflow/rules/*.smk") if file.name != "learn.smk"]
    tested_elsewhere = {"download", "generate_with_ecole", "fit_family_mean"}
    assert rules_not_run(papers, smoke / "results/smoke") == tested_elsewhere


def test_it_ends_with_the_verdicts_and_the_reports_path(smoke):
    printed = (smoke / "printed.txt").read_text()
    for expected in ("The paper's claims", "not the paper's scale", "results/smoke/report.html"):
        assert printed.count(expected) == 1
    assert re.search(r"both help +[\d.]+ +0\.05 +too few", printed)
    assert len(printed.splitlines()) <= 30


def test_a_second_run_only_repeats_the_summary_and_verbose_shows_snakemakes_log(recorded):
    done = reproduce(recorded, {}, "--verbose", "--config", "gnn.epochs=2")
    assert done.stdout.strip() == (recorded / "results/smoke/summary.txt").read_text().strip()
    assert "Nothing to be done" in done.stderr
    assert "Building DAG of jobs" in done.stderr
    assert "remote_exec" not in done.stderr  # its debugging output


def test_snakemakes_own_report_has_the_tables_and_the_figures(recorded, tmp_path):
    reproduce(recorded, {}, "--report", tmp_path / "all.zip")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(tmp_path / "all.zip").namelist()}
    results = recorded / "results/smoke"
    assert names >= {path.name for kind in ("figures/*.png", "tables/*.md") for path in results.glob(kind)}
    assert {"verdicts.png", "verdicts.tex"} <= names


def test_the_primal_integral_can_be_recomputed_from_the_traces(smoke):
    runs, traces = (pd.read_parquet(smoke / f"results/smoke/{name}.parquet") for name in ("runs", "traces"))
    assert runs.run_id.is_unique
    methods = {"lb-base", "lb-mean", "lb-sr", "lb-srm", "lb-rl", "lb-srmrl", "lb-srmrl-adapt-t"}
    assert set(runs.method) == methods | {"scip", "lb-once", "lb-every-10"}
    for run in runs.itertuples():
        trace = traces[traces.run_id == run.run_id]
        integral, gap, since = 0, 1, 0
        for seconds, objective in zip(trace.seconds, trace.objective, strict=True):
            integral += gap * (seconds - since)
            gap, since = (
                min(1, abs(objective - run.best_known) / max(abs(objective), abs(run.best_known), 1e-9)),
                seconds,
            )
        assert run.primal_integral == pytest.approx(integral + gap * (run.time_limit - since))
        assert run.start == "none" or trace.seconds.iloc[0] == 0
    assert (runs.cpu_seconds > 0).all()
    assert runs.processor.notna().all()


def test_the_eight_tables_and_the_figures(smoke):
    results = smoke / "results/smoke"
    for metric in ("primal_integral", "primal_gap"):
        for group in ("short_basic", "short_large", "short_new", "long_new"):
            stem = results / "tables" / f"{metric}_{group}"
            assert pd.read_parquet(stem.with_suffix(".parquet")).paper.isna().all()  # at another scale
            assert pd.read_parquet(results / f"tables/ratio_{group}.parquet").paper.notna().any()
            assert "| instances" in stem.with_suffix(".md").read_text()
            assert r"\bottomrule" in stem.with_suffix(".tex").read_text()
    figures = {path.stem for path in (results / "figures").glob("*.png")}
    assert figures >= {
        "phi",
        "training_gnn",
        "training_policies",
        "primal_integral_long_new",
        "primal_integral_heuristic_new",
    }
    links = re.findall(r'(?:src|href)="(.{1,5})', (results / "report.html").read_text())
    assert links.count("data:") == len(
        figures
    )  # the icon is one more, and the page draws the verdicts itself
    assert all(link.startswith(("data:", "#")) for link in links)


def test_every_parquet_file_carries_its_versions(smoke):
    files = list((smoke / "results/smoke").rglob("*.parquet"))
    assert len(files) > 50
    for path in files:
        assert {b"format_version", b"localbranch", b"scip", b"highs"} <= pq.read_schema(path).metadata.keys()


def test_solve_uses_the_trained_models(smoke):
    instance = smoke / "results/smoke/instances/sc/sc-test-000.mps.gz"
    done = cli(
        "solve",
        instance,
        "--models",
        smoke / "results/smoke",
        "--method",
        "lb-sr",
        "--family",
        "sc",
        "--time-limit",
        1,
    )
    assert done.returncode == 0, done.stderr


def test_the_estimate_runs_nothing(tmp_path):
    done = forked(
        "localbranch",
        "reproduce",
        "--preset",
        "paper",
        "--estimate",
        "--config",
        "heuristic={datasets: []}",
        "clock=wall",
        cwd=tmp_path,
    )
    hours = {line.split()[0]: float(line.split()[2]) for line in done.stdout.splitlines()[1:8]}
    solving = ((3 * 40 * 6 + (3 * 40 + 35 + 29) * 5) * 2 * 60 + (35 + 29) * 3 * 2 * 600) / 3600
    assert hours["evaluate"] == pytest.approx(solving, rel=0.03)
    assert hours["labels"] == pytest.approx(3 * 200 * 2 * 99 * 3 / 3600, rel=0.03)
    assert not list(tmp_path.iterdir())


def test_plain_snakemake_stops_at_a_bad_key(tmp_path):
    done = forked("snakemake", "-n", "-d", tmp_path, "--config", "gnn={epoch: 3}", cwd=ROOT)
    assert done.returncode
    assert "gnn.epoch; did you mean 'epochs'" in done.stdout + done.stderr


def test_the_wheel_carries_the_workflow_and_uses_the_weights_in_it(tmp_path, models, hike_file):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    site, empty = tmp_path / "site", tmp_path / "empty"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    empty.mkdir()
    (site / "localbranch/_workflow/workflow/presets/smoke.yaml").rename(
        site / "localbranch/_workflow/workflow/presets/moved.yaml"
    )
    installed = {"cwd": empty, "env": {"PYTHONPATH": str(site), "PATH": "/usr/bin:/bin"}}
    instance = "results/smoke/instances/mis/mis-test-000.mps.gz"
    done = cli("reproduce", "--preset", "moved", instance, **installed)
    assert done.returncode == 0, done.stderr
    assert (empty / instance).exists()
    for file in (
        "experiment/report/report.html.j2",
        "experiment/report/report.css",
        "_workflow/workflow/report/figure.rst",
    ):
        assert (site / "localbranch" / file).exists()

    assert cli("solve", hike_file, "--method", "lb-srmrl", **installed).returncode == 0
    assert (site / "snakemake_logger_plugin_localbranch/__init__.py").exists()
    shipped = shutil.copytree(models / "models", site / "localbranch/networks/shipped", dirs_exist_ok=True)
    planned = cli("reproduce", "--preset", "moved", "-np", "--config", "models=shipped", **installed).stdout
    assert str(shipped / "policy-t.npz") in planned
    assert "fit_" not in planned
