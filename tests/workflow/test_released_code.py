"""A user's own family, rules and neighbourhood, written against the first release. Never adapt that code."""

import json

import pandas as pd

from tests.helpers import write
from tests.workflow.support import NO_TRAINING, only, reproduce

MINE = """
import json
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Problem, Sense
from localbranch.search.auto.selectors import Situation, all_but_best
from localbranch.search.rules import Context, KRule, NeighbourhoodRule, PhiRule, TRule


def generate(rng, size=100):
    weights = rng.integers(1, 100, (6, size)).astype(float)
    return Problem(
        Sense.MAXIMIZE, weights.sum(axis=0), csr_array(weights),
        np.full(6, -np.inf), weights.sum(axis=1) // 2, np.zeros(size),
        np.ones(size), np.zeros(size, dtype=np.int8),
        [f"x{j}" for j in range(size)], [f"r{i}" for i in range(6)],
    )


def note(name, *seen):
    with open(f"{name}.json", "w") as file:
        json.dump([str(each) for each in seen], file)


@dataclass
class Half(PhiRule):
    context: Context

    def phi(self, problem, incumbent):
        note("phi", problem.sense, len(incumbent.values), incumbent.objective)
        return 0.5


@dataclass
class Doubling(KRule):
    context: Context

    def next_k(self, step):
        note("k", len(step.state), step.k, step.t, step.outcome, step.seconds, step.elapsed, step.best,
             step.diversifying, step.iteration, step.neighbourhood, self.context.rng.random())
        return 2 * self.context.settings.default_k


@dataclass
class Brief(TRule):
    context: Context

    def next_t(self, step):
        return self.context.settings.node_time_limit / 4


def select(situation: Situation, k):
    problem = situation.landscape.problem
    note("select", len(problem.names), situation.reference.objective, situation.t, situation.clock.remaining)
    return all_but_best(situation.landscape.integer, situation.rng.random(len(problem.names)), k)
"""


def test_it_runs_unchanged(tmp_path):
    write(tmp_path / "mine.py", MINE)
    race = {"time_limit": 1.5, "datasets": ["own"], "starts": ["none"], "methods": ["own-auto"]}
    auto = {"neighbourhoods": ["mine:select"], "helpers": ["jump", "gradient"]}
    config = NO_TRAINING | {
        "datasets": {"own": {"family": "mine:generate", "parameters": {"size": 60}, "test": 1}},
        "search": {"k_symmetric": 4, "node_time_limit": 0.2},
        "experiments": only("own", ["own-lb"], time_limit=1.5) | {"race": race},
        "methods": {
            "own-lb": {"k0": "mine:Half", "k": "mine:Doubling", "t": "mine:Brief"},
            "own-auto": {"solver": "auto", "auto": auto},
        },
    }
    reproduce(tmp_path, config, "evaluate")
    seen = {path.stem: json.loads(path.read_text()) for path in tmp_path.glob("*.json")}
    assert (seen["phi"][:2], seen["k"][0], seen["select"][0]) == (["maximize", "60"], "7", "60")
    third = pd.read_parquet(tmp_path / "results/smoke/iterations.parquet").iloc[2]
    assert (third.k, third.t) == (8, 0.05)
    assert (pd.read_parquet(tmp_path / "results/smoke/runs.parquet").objective > 0).tolist() == [True, True]
