"""The real stages, on a processor that is said to be eight times as fast as the reference."""

from pathlib import Path

import pytest

from localbranch.experiment.plan.estimate import estimate_table
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.running import isolation, speed
from localbranch.experiment.stages.running.parquet import read_records
from localbranch.networks.weights import load_weights
from localbranch.training import environment
from tests.experiment.stages.support import made

FACTOR = 8.0


@pytest.fixture
def plan(tmp_path, monkeypatch, hard_file):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(isolation, "current_speed", lambda seconds: FACTOR)
    for split in ("train", "validation", "test"):
        (tmp_path / "hard" / split).mkdir(parents=True)
        (tmp_path / "hard" / split / f"{split}.mps.gz").symlink_to(hard_file)
    config = {
        "clock": "reference",
        "datasets": {"sc": {"folder": "hard"}},
        "starts": {"time_limit": 24},
        "search": {"node_time_limit": 2},
        "labels": {"time_limit": 2, "grid_points": 2, "datasets": ["sc"], "starts": ["first"]},
        "policies": {"k": {"time_limit": 3, "updates": 1, "episodes_per_update": 1}},
        "experiments": {"short": {"time_limit": 12}},
        "heuristic": {"time_limit": 16, "method": "lb-base", "node_time_limit": 2},
    }
    return Plan(config)


def test_a_start_is_limited_in_reference_seconds(plan):
    (start,) = made(plan.start("sc", "root", "test"))
    assert (start["clock"], start["clock_factor"]) == ("reference", FACTOR)
    assert 18 < start["seconds"] < 72  # it would be 192 if the limit were in CPU seconds


@pytest.mark.parametrize(
    ("wildcards", "limit"),
    [(("short", "sc", "first", "lb-base"), 12), (("heuristic", "sc", "none", "lb-once"), 16)],
)
def test_a_run_has_its_limit_and_its_trace_in_reference_seconds(plan, wildcards, limit):
    (run,) = made(plan.run_method(*wildcards, "0", "test"))
    assert (run["clock"], run["clock_factor"]) == ("reference", FACTOR)
    assert 0.8 * limit < FACTOR * run["cpu_seconds"] < 3 * limit
    assert run["cpu_seconds"] / 4 < run["trace"][-1][0] <= limit
    assert run.get("heuristic_calls", 1) == 1


def test_probes_are_timed_in_them_and_the_weights_say_so(plan):
    _, header = load_weights(made(plan.fit_mean()), "mean")
    assert (header["clock"], header["clock_factor"]) == ("reference", FACTOR)
    slowest = read_records([Path(plan.probe("sc", "first", "train").output)])[-1]
    assert slowest["seconds"] == pytest.approx(FACTOR * slowest["cpu_seconds"], rel=0.2)


def test_so_are_episodes(plan, monkeypatch):
    limits = Path("limits")
    real = environment.iterate

    def iterate(search, *arguments):
        limits.write_text(f"{search.clock.limit} {search.clock.factor}")
        return real(search, *arguments)

    monkeypatch.setattr(environment, "iterate", iterate)
    _, header = load_weights(made(plan.fit_policy("k")), "policy")
    assert (header["clock"], header["clock_factor"], limits.read_text()) == ("reference", FACTOR, "3 8.0")


def test_races_and_untimed_jobs_stay_off_it():
    race = {"time_limit": 1, "datasets": ["sc"], "starts": ["none"], "methods": ["auto", "lb-base"]}
    plan = Plan({"clock": "reference", "experiments": {"race": race}, "policies": {"t": {"start": "none"}}})
    for job in with_ancestors(plan.target("report")):
        timed = job.rule in ("start", "probe", "fit_policy", "run_method")
        assert ("clock" in job.settings) == (
            timed and "/race/" not in job.output and "-t.npz" not in job.output
        )


def test_a_slower_node_needs_longer_on_it_alone():
    def costs(clock, node_speed):
        config = {"clock": clock, "node_speed": node_speed, "experiments": {"short": {"time_limit": 3600}}}
        job = (plan := Plan(config)).run_method("short", "sc", "first", "lb-base", "0", "test-000")
        (row,) = (line for line in estimate_table(plan).splitlines() if line.startswith("evaluate"))
        return job.runtime_minutes(1, node_speed), float(row.split()[2])

    assert costs("wall", 0.25) == costs("wall", 1)
    assert costs("reference", 0.25) == pytest.approx([4 * each for each in costs("wall", 1)], rel=0.06)


def test_this_scip_does_the_work_that_defined_the_reference_second(monkeypatch):
    """If it fails after an upgrade, `benchmarks/clock.py calibrate` gives the new figures."""
    assert speed.drift() is None
    monkeypatch.setitem(speed._PARAMETERS, "separating/maxroundsroot", 0)
    assert "Reference seconds compare only among runs with the same SCIP" in speed.drift()


def test_the_factor_rests_on_this_machines_recent_solves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reference = {each.seed: each.seconds for each in speed.WORKLOADS}

    def factor(slowness, wall_seconds=1):
        monkeypatch.setattr(
            speed.Stopwatch, "read", lambda _: {"cpu_seconds": 1, "wall_seconds": wall_seconds}
        )
        monkeypatch.setattr(speed, "solve", lambda seed: (slowness * reference[seed], 0))
        return speed.current_speed(1)

    assert factor(2) == pytest.approx(1 / 2)
    assert factor(11) == pytest.approx(1 / 3)  # three slow solves beside the first twenty-four
    assert factor(6, wall_seconds=2) == pytest.approx(1 / 6)  # on a shared core
    with monkeypatch.context() as patch:
        patch.setattr(speed.platform, "node", lambda: "another")
        assert factor(4) == pytest.approx(1 / 4)
    later = speed.time.time() + 3600
    monkeypatch.setattr(speed.time, "time", lambda: later)
    assert factor(5) == pytest.approx(1 / 5)
