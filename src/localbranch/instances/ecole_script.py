"""Write one instance with Ecole's own generator. Run it by path: it needs Ecole, and nothing of localbranch.

python ecole_script.py '{"family": "sc", "seed": 0, "parameters": {"n_rows": 500}}' OUTPUT.mps.gz
"""

import gzip
import importlib
import json
import sys
import tempfile
from pathlib import Path

GENERATORS = {
    "sc": "SetCoverGenerator",
    "mis": "IndependentSetGenerator",
    "ca": "CombinatorialAuctionGenerator",
}

HOW_TO_INSTALL = """\
generator: ecole needs Ecole, which {python} cannot import ({error}).
pip cannot install it. Either pass --sdm conda, and Snakemake builds envs/ecole.yaml, or run
    conda create --name ecole --channel conda-forge ecole
and set ecole_python in the config to that environment's Python. generator: builtin needs neither."""


def main(settings: str, output: Path) -> None:
    try:
        ecole = importlib.import_module("ecole")
    except ImportError as error:
        sys.exit(HOW_TO_INSTALL.format(python=sys.executable, error=error))
    recipe = json.loads(settings)
    generator = getattr(ecole.instance, GENERATORS[recipe["family"]])(**recipe["parameters"])
    generator.seed(recipe["seed"])
    with tempfile.TemporaryDirectory(dir=output.parent, prefix=".") as folder:
        plain, packed = Path(folder, "model.mps"), Path(folder, "model.mps.gz")
        next(generator).write_problem(str(plain))  # Ecole cannot write a .gz itself
        packed.write_bytes(gzip.compress(plain.read_bytes(), mtime=0))
        packed.replace(output)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
