"""The time left and the number of lines, on a made-up clock; and what a run needs."""

import logging
import sys

import pytest

from localbranch.cli import prerequisites
from localbranch.cli.watch.display import Lines, duration
from localbranch.cli.watch.events import Watcher
from localbranch.cli.watch.tally import Tally
from localbranch.errors import InputError
from localbranch.stages.planning.experiment import Experiment
from localbranch.stages.planning.job import STARTUP_SECONDS, Job, with_ancestors
from localbranch.stages.planning.plan import Plan


class FakeTime:
    seconds = 0.0

    def __call__(self):
        return self.seconds


def job(stage, seconds, threads=1):
    return Job(stage, "", {}, seconds=seconds - STARTUP_SECONDS, threads=threads)


def test_the_time_left_goes_by_cost_and_cores():
    jobs = [job("labels", 10)] * 8 + [job("train_gnn", 100), job("train_rl", 30, threads=4)]
    tally = Tally(dict(enumerate(jobs)), cores=2, now=FakeTime())
    assert [stage.seconds_left for stage in tally.stages()] == pytest.approx([40, 100, 60])


def test_finished_jobs_correct_the_plan_for_their_own_stage():
    now = FakeTime()
    tally = Tally(dict(enumerate([job("labels", 10)] * 100 + [job("evaluate", 50)])), 1, now)
    for key in range(50):
        tally.start(key)
        now.seconds += 30
        tally.finish(key)
    labels, evaluate = tally.stages()
    assert (labels.done, labels.share) == (50, pytest.approx(0.5))
    assert labels.seconds_left == pytest.approx(50 * 30, rel=0.1)
    assert evaluate.seconds_left == pytest.approx(50)


def test_a_running_job_counts_down_but_never_to_nothing():
    now = FakeTime()
    tally = Tally({7: job("labels", 100)}, 1, now)
    tally.start(7)
    now.seconds = 40
    assert tally.total().seconds_left == pytest.approx(60)
    now.seconds = 400
    assert tally.total().seconds_left > 0
    tally.fail(7)
    assert tally.total().seconds_left == pytest.approx(100)


@pytest.mark.parametrize("slowness", [0.5, 4])
def test_the_default_experiment_takes_few_lines_on_any_machine(capsys, slowness):
    jobs = dict(enumerate(reversed(with_ancestors(Plan({}).target("report")))))
    now, lines = FakeTime(), Lines()
    tally = Tally(jobs, 1, now)
    for key, each in jobs.items():
        tally.start(key)
        now.seconds += slowness * each.wall_seconds
        lines.update(tally)
        tally.finish(key)
    assert 8 <= len(capsys.readouterr().err.splitlines()) <= 30  # the summary has the other half of 60


def test_warnings_stay_visible_and_chatter_does_not(capsys):
    watcher = Watcher("quick", Lines())
    records = [{"event": "workflow_started"}, {"msg": "Select jobs to execute..."}]
    records += [{"msg": "3 runs are out of date", "levelno": logging.WARNING}] * 2
    assert watcher.filter(logging.makeLogRecord({"msg": "digraph"}))  # --dag and the like start no workflow
    assert not any(
        watcher.filter(logging.makeLogRecord({"levelno": logging.INFO} | each)) for each in records
    )
    assert capsys.readouterr().err == "3 runs are out of date\n"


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
