"""SCIP with `attach`, against SCIP alone. docs/benchmarks.md has the figures.

python benchmarks/attach.py SECONDS MODEL ...    each named as in MIPLIB, for its best known objective
"""

import sys
from pathlib import Path

import localbranch
from localbranch.experiment.instances.miplib import PUBLISHED
from localbranch.experiment.report.metrics import primal_integral, shifted_geometric_mean
from localbranch.formats.model import read_model
from localbranch.milp.convert import to_scip
from localbranch.solvers.scip.calls import NewBest


def integral(path: Path, seconds: float, attached: bool) -> float:
    model, trace = to_scip(read_model(path))[0], []
    model.setParam("limits/time", seconds)
    NewBest(model, lambda: trace.append((model.getSolvingTime(), model.getSolObjVal(model.getBestSol()))))
    if attached:
        localbranch.attach(model)
    model.optimize()
    found = primal_integral(trace, PUBLISHED[path.name.split(".")[0]].objective, seconds)
    end = f"{model.getStatus()} at {model.getPrimalbound():.10g} after {model.getSolvingTime():.1f} s"
    print(f"{path.name:20} {'attached' if attached else 'alone':9} {found:7.2f}  {end}", flush=True)
    model.free()
    return found


if __name__ == "__main__":
    seconds, *files = sys.argv[1:]
    pairs = [[integral(Path(file), float(seconds), attached) for attached in (False, True)] for file in files]
    alone, attached = map(shifted_geometric_mean, zip(*pairs, strict=True))
    print(f"ratio of the geometric means, shifted by 1: {attached / alone:.2f}")
