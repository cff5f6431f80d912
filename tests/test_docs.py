import pytest

from tests.helpers import ROOT


def rows(text):
    return [
        tuple(cell.strip() for cell in line.split("|")[1:-1])
        for line in text.splitlines()
        if line.startswith("|") and line.strip("|-: ")
    ]


@pytest.mark.parametrize("page", ["results.md", "benchmarks.md"])
def test_the_tables_in_the_docs_are_those_of_the_reference(page):
    published = {
        row for file in ROOT.glob("results/reference/**/tables/*.md") for row in rows(file.read_text())
    }
    _, _, tables = (ROOT / "docs" / page).read_text().partition("\n## Tables\n")
    assert rows(tables)
    assert [row for row in rows(tables) if row not in published] == []
