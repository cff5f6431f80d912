import importlib
import sys

import pytest

from localbranch import InputError
from localbranch.experiment.stages.freshness.own_code import code_digest
from tests.helpers import write

FILES = {
    "rules.py": """
import math
import numpy
from dataclasses import dataclass
from . import sizes

LIMIT, SPARE = 5, 6
UNUSED = 1
TABLE = {}
TABLE["k"] = 10

def helper(): return math.floor(LIMIT) + TABLE["k"]

@dataclass
class Rule:
    def next_k(self, step):
        from .late import more
        return helper() + sizes.BASE + more

class Other:
    def next_k(self, step): return numpy.sqrt(UNUSED)

def by_name(step): return globals()["Other"]
""",
    "sizes.py": "BASE = 20\n",
    "late.py": "more = 30\n",
    "unrelated.py": "x = 40\n",
    "__init__.py": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own").mkdir()
    for name, text in FILES.items():
        write(tmp_path / "own" / name, text)
    importlib.invalidate_caches()
    yield tmp_path / "own"
    for name in [name for name in sys.modules if name.partition(".")[0] == "own"]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("attribute", "old", "new", "counts"),
    [
        ("Rule", "helper() +", "helper() -", True),
        ("Rule", "math.floor", "math.ceil", True),
        ("Rule", "5, 6", "7, 6", True),
        ("Rule", "= 10", "= 11", True),
        ("Rule", "= 20", "= 21", True),
        ("Rule", "= 30", "= 31", True),
        ("Rule", "= 40", "= 41", False),
        ("Rule", "numpy.sqrt", "numpy.exp", False),
        ("Rule", "UNUSED = 1", "UNUSED = 2", False),
        ("Rule", "import numpy\n", "import numpy\nimport json\n", False),
        ("Rule", "class Rule:", "class Rule:  # a remark\n    'A docstring.'\n", False),
        ("Other", "UNUSED = 1", "UNUSED = 0", True),
        ("by_name", "numpy.sqrt", "numpy.exp", True),
    ],
)
def test_an_edit_counts_if_the_attribute_can_reach_it(package, attribute, old, new, counts):
    before = code_digest(f"own.rules:{attribute}")
    (name,) = (name for name, text in FILES.items() if old in text)
    write(package / name, FILES[name].replace(old, new))
    assert (code_digest(f"own.rules:{attribute}") != before) == counts


def test_code_that_does_not_parse_is_bad_input(package):
    write(package / "rules.py", "def helper(:\n")
    with pytest.raises(InputError, match=r"own\.rules:Rule.*rules\.py, line 1"):
        code_digest("own.rules:Rule")
