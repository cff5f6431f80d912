"""Write one instance with Ecole's own generator. Run it by path: it needs Ecole, and nothing of localbranch.

python ecole_script.py '{"family": "sc", "seed": 0, "parameters": {"n_rows": 500}}' OUTPUT.mps.gz

It prints Ecole's version. Without arguments, it only tells by its exit code whether this Python has Ecole.
"""

import gzip
import importlib
import json
import sys
import tempfile
from pathlib import Path
from types import ModuleType

GENERATORS = {
    "sc": "SetCoverGenerator",
    "mis": "IndependentSetGenerator",
    "ca": "CombinatorialAuctionGenerator",
}


def main(ecole: ModuleType, settings: str, output: Path) -> None:
    recipe = json.loads(settings)
    generator = getattr(ecole.instance, GENERATORS[recipe["family"]])(**recipe["parameters"])
    generator.seed(recipe["seed"])
    with tempfile.TemporaryDirectory(dir=output.parent, prefix=".") as folder:
        plain, packed = Path(folder, "model.mps"), Path(folder, "model.mps.gz")
        next(generator).write_problem(str(plain))  # Ecole cannot write a .gz itself
        packed.write_bytes(gzip.compress(plain.read_bytes(), mtime=0))
        packed.replace(output)
    print(ecole.__version__)


if __name__ == "__main__":
    library = importlib.import_module("ecole")
    if sys.argv[1:]:
        main(library, sys.argv[1], Path(sys.argv[2]))
