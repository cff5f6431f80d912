import sys

import pytest

from localbranch import InputError
from localbranch.cli.prerequisites import require_planner


def test_a_command_that_lacks_its_extra_names_the_line_to_run(monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake", None)
    with pytest.raises(
        InputError, match=r'^train needs snakemake, .* `pip install "\.\[workflow\]"` in a clone$'
    ):
        require_planner("train")
