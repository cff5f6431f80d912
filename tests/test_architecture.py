import ast
import re

from tests.helpers import ROOT

LAYERS = [
    "milp",
    "formats",
    "solvers",
    "networks",
    "search",
    "training",
    "auto",
    "api",
    "interfaces",
    "experiment",
    "cli",
]


def imports():
    package = ROOT / "src" / "localbranch"
    for path in package.glob("*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                yield from ((path.relative_to(package).parent, name.split(".")) for name in names)


def test_a_package_imports_only_those_before_it():
    inner = {
        (folder.parts[0], name[1]) for folder, name in imports() if name[0] == "localbranch" and name[1:]
    }
    assert not [pair for pair in inner if pair[1] in LAYERS[LAYERS.index(pair[0]) + 1 :]]


def test_torch_and_snakemake_stay_in_their_place():
    fitting = {str(folder) for folder, name in imports() if name[0].startswith(("torch", "sklearn"))}
    assert fitting == {"training", "auto/learned/fitting"}
    assert {folder.parts[0] for folder, name in imports() if name[0] == "snakemake"} == {"cli"}


def test_the_conda_environment_has_the_same_pins():
    pins = re.findall(r"\S+==\S+", (ROOT / "envs" / "localbranch.yaml").read_text())
    assert "torch==2.13.0" in pins
    assert set(pins) <= set((ROOT / "envs" / "requirements.txt").read_text().split())
