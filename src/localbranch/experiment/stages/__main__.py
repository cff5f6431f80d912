"""The command behind every rule.

python launch.py JOB [--INPUT FILE ...] ... THREADS

JOB is JSON, as `Wiring.command` writes it.
"""

import gc
import importlib
import json
import os
import sys
import time
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.stages.freshness.output import Output
from localbranch.experiment.stages.freshness.receipts import Recipe
from localbranch.experiment.stages.running.isolation import die_with
from localbranch.experiment.stages.running.request import Request
from localbranch.threads import limit_threads

_MODULES = {
    "generate": "instances",
    "generate_with_ecole": "instances",
    "download": "instances",
    "start": "starts",
    "probe": "labels",
    "label": "labels",
    "fit_mean": "labels",
    "fit_family_mean": "labels",
    "fit_gnn": "gnn",
    "score_gnn": "scores",
    "fit_policy": "policies",
    "solve_alone": "examples",
    "solve_baseline": "examples",
    "validate": "examples",
    "fit_draft": "experience",
    "fit_experience": "experience",
    "conclude": "gain",
    "run_method": "runs",
    "collect": "collect",
    "collect_training": "collect",
    "collect_instances": "inventory",
    "collect_labels": "inventory",
    "write_report": "report",
}


def main(description: str, *words: str) -> int:
    began = time.perf_counter()
    die_with(os.getppid())
    job, (*named_files, threads) = json.loads(description), words
    inputs: dict[str, list[Path]] = {}
    for word in named_files:
        if word.startswith("--") and word[2:].isidentifier():
            files = inputs[word[2:]] = []
        else:
            files.append(Path(word))
    output = Output(Path(job["root"]), job["name"], job["rule"])
    limit_threads(int(threads) if output.rule == "fit_gnn" else 1)  # others spend their threads on processes
    try:
        recipe = Recipe.of(output.rule, job["settings"], inputs)
        request = Request(job["settings"], inputs, output.path, int(threads), recipe, output.progress)
        _make(output, recipe, request, job["forced_by"])
        output.write_receipt(recipe, job["origin"])
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if output.rule != "download":  # what that prints is shown to the user
        print(f"finished in {time.perf_counter() - began:.2f} s on {threads} threads")
    return 0


def _make(output: Output, recipe: Recipe, request: Request, forced_by: str | None) -> None:
    output.release()
    if output.costly and not forced_by and output.fits(recipe):
        print("its settings and inputs are as they were, so its output stays")
        return
    output.set_aside(for_good=bool(forced_by))
    if forced_by and output.costly:
        output.begin_afresh(forced_by)
    elif output.take_back(recipe):
        print("it was made like this before, so that output is taken back from replaced/")
        return
    # A library's objects live until the end. Looking for garbage among them, during the imports and again
    # at the exit, would take a third of a short job.
    gc.disable()
    stage = importlib.import_module(f"localbranch.experiment.stages.{_MODULES[output.rule]}")
    gc.freeze()
    gc.enable()
    getattr(stage, output.rule)(request)
    gc.freeze()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
