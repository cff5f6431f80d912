"""Runs a stage in any Python that has the dependencies, such as a conda environment's. Run it by path.

It loads the package from around this file. Putting that folder on the path would do the same but, after
`pip install`, it is all of another Python's site-packages, and would hide this one's. `python -m` would put
the working directory first, and run any random.py among the data there.
"""

import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    sys.path = [place for place in sys.path if Path(place) != here]
    spec = spec_from_file_location("localbranch", Path(__file__).parents[2] / "__init__.py")
    if spec is None or spec.loader is None:
        sys.exit(f"{__file__} is not inside the localbranch package")
    sys.modules["localbranch"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["localbranch"])
    runpy.run_module("localbranch.experiment.stages", run_name="__main__")
