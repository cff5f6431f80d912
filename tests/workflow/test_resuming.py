"""Going on after a stop. Most jobs are really killed here."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress
from itertools import count

import pandas as pd
import psutil

from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages import gnn, policies
from localbranch.experiment.stages.running.progress import Progress
from tests.experiment.stages.support import made
from tests.helpers import COMMAND, ROOT, wait_for, write
from tests.workflow.forked import forked
from tests.workflow.support import NO_TRAINING, arguments, only, reproduce, stored

# The starts may take long, so that a busy machine drops no instance.
HARD = {"datasets": {"sc": {"parameters": {"n_rows": 1500, "n_cols": 600}}}, "starts": {"time_limit": 30}}
CRASHING_RULE = """
import os, signal, time
from pathlib import Path

class Rule:
    def __init__(self, context): ...

    def next_k(self, step):
        if not Path("crashed").exists():
            Path("crashed").touch()
            os.kill(os.getpid(), signal.SIGSEGV)
        if not Path("stuck").exists():
            Path("stuck").touch()
            time.sleep(600)
        return step.k
"""


@contextmanager
def running(folder, config, *more):
    """Ends with kill -9 of Snakemake and its jobs. A failure shows what they printed."""
    command = [*COMMAND, *arguments(folder, config, *more)]
    with (
        (folder / "running.log").open("w") as log,
        subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True) as process,
    ):
        try:
            yield process
        except AssertionError as error:
            logs = [*sorted(folder.rglob("*.log"), key=os.path.getmtime)[-5:], folder / "running.log"]
            for file in dict.fromkeys(logs):
                error.add_note(f"{file.relative_to(folder)}:\n{file.read_text()[-3000:]}")
            raise
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def saved(folder, name="journal.jsonl"):
    return next((folder / "results/smoke").rglob(name), None)


def pieces(folder):
    return Progress(journal.parent)._done if (journal := saved(folder)) else {}


def test_probes_go_on_from_where_they_were_killed(tmp_path):
    config = HARD | {"labels": {"grid_points": 12, "time_limit": 0.2}}
    target = "results/smoke/probes/sc/first/validation-000.parquet"
    with running(tmp_path, config, target):
        wait_for(lambda: len(pieces(tmp_path)) >= 3)
    before = [piece["seconds"] for piece in pieces(tmp_path).values()]
    reproduce(tmp_path, config, target)
    assert 3 <= len(before) < 12
    assert list(pd.read_parquet(tmp_path / target).seconds[: len(before)]) == before
    assert saved(tmp_path) is None


def test_a_job_that_ended_unseen_by_snakemake_holds_up_nothing(tmp_path):
    config = NO_TRAINING | HARD | {"experiments": only("sc", time_limit=0.2)}
    receipt = tmp_path / "results/smoke/receipts/starts/sc/first/test-000.parquet.json"
    with running(tmp_path, config, "evaluate") as snakemake:
        wait_for((tmp_path / "results/smoke/logs/start/sc/first/test-000.log").exists)
        snakemake.send_signal(signal.SIGSTOP)
        wait_for(receipt.exists)
    reproduce(tmp_path, config, "evaluate")
    assert set(pd.read_parquet(tmp_path / "results/smoke/runs.parquet").method) == {"lb-base"}


def test_the_scheduler_does_not_gain_a_timer_with_every_job(tmp_path):
    config = {"datasets": {"mis": {"test": 12}}}
    instances = [f"results/smoke/instances/mis/mis-test-{index:03}.mps.gz" for index in range(12)]
    with running(tmp_path, config, *instances) as snakemake:
        wait_for(lambda: len(list(tmp_path.rglob("*.mps.gz"))) >= 2)
        early = psutil.Process(snakemake.pid).num_threads()
        wait_for(lambda: len(list(tmp_path.rglob("*.mps.gz"))) >= 9)
        assert psutil.Process(snakemake.pid).num_threads() <= early + 2


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def test_a_second_run_is_refused_and_no_job_outlives_the_first(finished):
    config = stored(finished, {"labels": {"grid_points": 999, "time_limit": 60}})
    with running(finished, config, "results/smoke/probes/sc/first/train-000.parquet") as snakemake:
        wait_for(lambda: any("/k=" in key for key in pieces(finished)))
        assert "already running" in forked("localbranch", *arguments(finished, config), cwd=ROOT).stderr
        jobs = psutil.Process(snakemake.pid).children(recursive=True)
        assert len(jobs) >= 2  # the stage, and the process in which it solves
        snakemake.kill()
        wait_for(lambda: not any(map(is_alive, jobs)), seconds=30)


def interrupted(monkeypatch, module, function, calls, job):
    """Run a job in this process, and stop it at one more call of `function`."""
    real, counter = getattr(module, function), count()

    def stopping(*arguments):
        if next(counter) == calls:
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(module, function, stopping)
        made(job)


def test_gnn_training_goes_on_from_its_last_epoch(finished, monkeypatch, capsys):
    monkeypatch.chdir(finished)
    job = Plan(stored(finished, {"gnn": {"epochs": 8}})).fit_gnn("mixed")
    whole = made(job).read_bytes()
    interrupted(monkeypatch, gnn, "save_weights", 3, job)
    capsys.readouterr()
    assert made(job).read_bytes() == whole
    assert capsys.readouterr().out.count("\nepoch ") == 5


def test_policy_training_plays_no_episode_twice(finished, monkeypatch, capsys):
    monkeypatch.chdir(finished)
    job = Plan(stored(finished)).fit_policy("k")
    interrupted(monkeypatch, policies, "run_tasks", 3, job)
    assert len(pieces(finished)) == 4
    made(job)
    played = [line for line in capsys.readouterr().out.splitlines() if line.endswith(": done")]
    assert len(played) == len(set(played)) == 2 * 2 + 3


def test_a_crash_is_listed_and_a_kill_costs_one_run(tmp_path):
    write(tmp_path / "crashing.py", CRASHING_RULE)
    config = NO_TRAINING | {
        "starts": HARD["starts"],
        "experiments": only("sc", ["lb-base", "mine"], time_limit=1),
        "methods": {"mine": {"k": "crashing:Rule"}},
    }
    with running(tmp_path, config, "evaluate"):
        wait_for((tmp_path / "stuck").exists)
    reproduce(tmp_path, config, "evaluate")
    results = tmp_path / "results/smoke"
    assert "resumed: 1 of 2" in next((results / "logs").rglob("mine/*/*.log")).read_text()
    runs = pd.read_parquet(results / "runs.parquet")
    assert list(zip(runs.instance, runs.method, strict=True)) == [
        ("sc-test-001", "lb-base"),
        ("sc-test-001", "mine"),
    ]
    (dropped,) = pd.read_parquet(results / "dropped.parquet").itertuples()
    assert (dropped.method, dropped.error) == ("mine", "the solver crashed with SIGSEGV")
