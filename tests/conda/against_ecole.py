"""The built-in generators have the distributions of the Ecole in ECOLE_PYTHON. `make test-conda` runs it."""

import json
import os
import subprocess

import numpy as np
import pytest

from localbranch.experiment.instances import ecole_script
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from tests.experiment.instances.test_families import statistics

COUNT = 30
ALL_SEEDS = f"""
import ecole, json, pathlib, runpy, sys
main, recipe = runpy.run_path(sys.argv[1])["main"], json.loads(sys.argv[2])
for seed in range({COUNT}):
    main(ecole, json.dumps(recipe | dict(seed=seed)), pathlib.Path(str(seed) + ".mps.gz"))
"""


def from_ecole(folder, family, parameters):
    recipe = json.dumps({"family": family, "parameters": parameters})
    command = [os.environ["ECOLE_PYTHON"], "-c", ALL_SEEDS, ecole_script.__file__, recipe]
    subprocess.run(command, cwd=folder, check=True)
    return [read_model(folder / f"{seed}.mps.gz") for seed in range(COUNT)]


def sample(problems):
    return [statistics(problem) | {"sign": problem.sense.sign} for problem in problems]


def differences(ours, theirs):
    """The statistics whose means are more than four standard errors apart."""
    for key in ours[0]:
        a, b = (np.array([row[key] for row in rows]) for rows in (ours, theirs))
        if abs(a.mean() - b.mean()) > 4 * np.sqrt((a.var(ddof=1) + b.var(ddof=1)) / COUNT) + 1e-9:
            yield f"{key}: {a.mean():.6g} here, {b.mean():.6g} in Ecole"


@pytest.mark.parametrize(
    ("family", "parameters", "nearby"),
    [
        ("sc", {}, {"max_coef": 95}),
        ("sc", {"n_rows": 1000, "n_cols": 400, "density": 0.01}, {"density": 0.0105}),
        ("mis", {}, {"affinity": 5}),
        ("mis", {"n_nodes": 100, "graph_type": "erdos_renyi"}, {"edge_probability": 0.27}),
        ("ca", {}, {"add_item_prob": 0.7}),
        ("ca", {"n_items": 400, "n_bids": 200, "add_item_prob": 0.6, "integers": True}, {"max_value": 130}),
    ],
)
def test_the_same_parameters_agree_and_nearby_ones_do_not(tmp_path, family, parameters, nearby):
    theirs = sample(from_ecole(tmp_path, family, parameters))
    for chosen, agree in ((parameters, True), (parameters | nearby, False)):
        found = list(differences(sample(generate(family, seed, chosen) for seed in range(COUNT)), theirs))
        assert (not found) == agree, (chosen, found)
