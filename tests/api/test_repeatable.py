"""With a work limit, a run does not depend on the clock. So these tests disturb it."""

import random
import time

import pytest

import localbranch
from localbranch.auto import prover
from localbranch.auto.scheduling import turns


def run(model, disturbed, **options):
    def dawdle(_):
        time.sleep(random.random() / 20)

    result = localbranch.solve(model, on_solution=dawdle if disturbed else None, **options)
    return result.status, [objective for _, objective in result.trace], result.values, result.bound


@pytest.mark.parametrize(("threads", "in_processes"), [(1, False), (3, False), (2, True)])
def test_the_same_seed_and_threads_give_the_same_run(hard_file, monkeypatch, threads, in_processes):
    if in_processes:
        monkeypatch.setattr(prover, "LIGHT", 0)
        monkeypatch.setattr(turns, "TOGETHER", 0)
    first, second = (run(hard_file, each, work_limit=0.5, threads=threads, seed=1) for each in (False, True))
    assert first == second
    assert (first[0], len(first[1]) > 2) == ("feasible", True)


def test_and_so_they_do_with_the_papers_methods(hard_file):
    first, second = (run(hard_file, each, work_limit=0.5, method="lb-base") for each in (False, True))
    assert first == second
    assert len(first[1]) > 1


def test_another_seed_gives_another_run(hard_file):
    assert len({tuple(run(hard_file, False, work_limit=0.1, seed=seed)[1]) for seed in range(3)}) > 1


def test_a_time_limit_still_holds_and_says_so(hard_file):
    result = localbranch.solve(
        hard_file, 1, work_limit=1e6, start=localbranch.solve(hard_file, gap=0.9).values
    )
    assert result.notes == ["the time limit came before the work limit, so another run may differ"]
