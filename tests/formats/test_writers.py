"""Random models go through real writers, and come back entry by entry."""

import pytest

from localbranch.formats.model import read_model
from tests.formats import writers
from tests.formats.writers import AWKWARD, UNRULY, assert_same, random_spec


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("writer", [writers.pulp, writers.pyomo, writers.highs, writers.scip])
def test_a_model_is_read_as_its_writer_meant_it(tmp_path, writer, extension):
    for seed in range(60):
        spec, path = random_spec(seed, AWKWARD + UNRULY), tmp_path / f"{seed}.{extension}"
        names = writer(spec, path)
        assert_same(read_model(path), spec, names)
