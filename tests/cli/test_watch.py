"""The time left and the number of lines, on a made-up clock; and what a run needs."""

import logging
import signal
import sys

import pytest

from localbranch.cli import prerequisites
from localbranch.cli.watch.display import Display, duration
from localbranch.cli.watch.events import Watcher
from localbranch.cli.watch.forecast import Forecast
from localbranch.errors import InputError
from localbranch.experiment.plan.experiment import Experiment
from localbranch.experiment.plan.job import STARTUP_SECONDS, Job, with_ancestors
from localbranch.experiment.plan.plan import Plan


class FakeTime:
    seconds = 0.0

    def __call__(self):
        return self.seconds


def job(stage, seconds, threads=1):
    return Job(stage, "", {}, seconds=seconds - STARTUP_SECONDS, threads=threads)


def test_the_time_left_goes_by_cost_and_cores():
    jobs = [job("labels", 10) for _ in range(8)] + [job("train_gnn", 100), job("train_rl", 30, threads=4)]
    forecast = Forecast(jobs, cores=2, now=FakeTime())
    assert [stage.seconds_left for stage in forecast.stages()] == pytest.approx([40, 100, 60])


def test_finished_jobs_correct_the_plan_for_their_own_stage():
    now = FakeTime()
    jobs = [job("labels", 10) for _ in range(100)]
    forecast = Forecast([*jobs, job("evaluate", 50)], 1, now)
    for each in jobs[:50]:
        forecast.start(each)
        now.seconds += 30
        forecast.finish(each)
    labels, evaluate = forecast.stages()
    assert (labels.done, labels.share) == (50, pytest.approx(0.5))
    assert labels.seconds_left == pytest.approx(50 * 30, rel=0.1)
    assert evaluate.seconds_left == pytest.approx(50)


def test_a_running_job_counts_down_but_never_to_nothing():
    now = FakeTime()
    forecast = Forecast([only := job("labels", 100)], 1, now)
    forecast.start(only)
    now.seconds = 40
    assert forecast.total().seconds_left == pytest.approx(60)
    now.seconds = 400
    assert forecast.total().seconds_left > 0
    forecast.fail(only)
    assert forecast.total().seconds_left == pytest.approx(100)


@pytest.mark.parametrize("slowness", [0.5, 4])
def test_the_default_experiment_takes_few_lines_on_any_machine(capsys, slowness):
    jobs = with_ancestors(Plan({}).target("report"))[::-1]
    now, lines = FakeTime(), Display()
    forecast = Forecast(jobs, 1, now)
    for each in jobs:
        forecast.start(each)
        now.seconds += slowness * each.wall_seconds
        lines.update(forecast)
        forecast.finish(each)
    assert 8 <= len(capsys.readouterr().err.splitlines()) <= 30  # the summary has the other half of 60


@pytest.mark.parametrize(
    ("events", "shown"), [(["workflow_started"], "Nothing to be done.\n"), ([], "Unlocked.\n")]
)
def test_warnings_stay_visible_and_remarks_only_where_no_workflow_runs(capsys, monkeypatch, events, shown):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    watcher = Watcher(logging.LogRecord.getMessage)
    records = [*({"event": event} for event in events), {"msg": "Unlocked."}]
    for each in [*records, {"msg": "A run is out of date", "levelno": logging.WARNING}]:
        watcher.see(logging.makeLogRecord({"levelno": logging.INFO} | each))
    watcher.close()
    assert capsys.readouterr().err == f"A run is out of date\n{shown}"


def test_durations():
    assert list(map(duration, [0.2, 59.6, 185, 1500, 7190])) == [
        "1 s",
        "1 min 00 s",
        "3 min 05 s",
        "25 min",
        "2 h 00 min",
    ]


def test_only_races_need_linux(monkeypatch):
    paper = Experiment({})
    race = Experiment({"experiments": {"short": {"starts": ["none"], "methods": ["highs"]}}})
    monkeypatch.setattr(sys, "platform", "darwin")
    prerequisites.require_stages("reproduce", paper, own_environment=False)
    with pytest.raises(InputError, match="short races methods from no start, which needs Linux"):
        prerequisites.require_stages("reproduce", race, own_environment=False)


def test_only_training_in_this_environment_needs_torch(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    prerequisites.require_stages("reproduce", Experiment({"models": "shipped"}), own_environment=False)
    prerequisites.require_stages("reproduce", Experiment({}), own_environment=True)
    with pytest.raises(InputError, match="needs torch, which"):
        prerequisites.require_stages("reproduce", Experiment({}), own_environment=False)
