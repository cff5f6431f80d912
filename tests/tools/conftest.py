"""Each tool's own solver tests, taken from its installed package. `make test-tools` runs them."""

import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs" / "interfaces.md"


def pytest_collection_modifyitems(items):
    """The docs list the tests that cannot apply. Each must fail, so that the list stays true."""
    section = DOCS.read_text().partition("\n## The tools' own tests\n")[2].partition("\n## ")[0]
    for tool, names, reason in re.findall(r"^\| (\w+) \| (`.*`) \| (.*) \|$", section, re.MULTILINE):
        for name in re.findall(r"`(.*?)`", names):
            for item in items:
                if tool.lower() in item.path.name and re.search(rf"\b{name}(_kernel)?\b", item.name):
                    item.add_marker(pytest.mark.xfail(reason=reason, strict="by chance" not in reason))


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
