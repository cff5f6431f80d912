"""The ceiling must not take noise in the probes for a difference between instances."""

from dataclasses import replace

import numpy as np
import pandas as pd

from localbranch.experiment.report.tables.labels import label_tables
from tests.experiment.report.test_findings import results_of, runs_of

PHIS = np.linspace(0.01, 0.99, 15)


def ceiling(best_phis, noise):
    rng = np.random.default_rng(0)
    curves = [
        pd.DataFrame(
            {"instance": index, "phi": PHIS, "objective": abs(PHIS - best) + rng.normal(0, noise, 15)}
        )
        for index, best in enumerate(best_phis)
    ]
    probes = pd.concat(curves).assign(
        dataset="sc", start="first", sense="minimize", seconds=0.2, time_limit=1.0
    )
    probes = probes.assign(k_prime=1000, k=np.ceil(1000 * probes.phi))
    (table,) = label_tables(replace(results_of(runs_of({"lb-base": [1.0]})), probes=probes))
    return table.records[0]


def test_where_instances_differ_only_by_noise_a_constant_is_better():
    assert ceiling([0.5] * 60, noise=0.2)["high"] < 1


def test_where_they_differ_their_own_phi_is_better():
    assert ceiling(np.linspace(0.1, 0.9, 60), noise=0.02)["low"] > 1.5
