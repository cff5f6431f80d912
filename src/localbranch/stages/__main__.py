"""The command behind every rule.

python -m localbranch.stages RULE SETTINGS THREADS OUTPUT [--INPUT FILE ...] ...
"""

import importlib
import json
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

from localbranch.errors import InputError
from localbranch.stages.freshness.receipts import (
    Receipt,
    Recipe,
    finished,
    read_receipt,
    take_back,
    write_receipt,
)
from localbranch.stages.running.isolation import die_with
from localbranch.stages.running.request import Request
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
    "practise": "examples",
    "validate": "examples",
    "fit_draft": "experience",
    "fit_experience": "experience",
    "conclude": "gain",
    "run_method": "runs",
    "collect": "collect",
    "collect_training": "collect",
    "write_report": "report",
}


def main(rule: str, settings: str, threads: str, output: str, *named_files: str) -> int:
    began = time.perf_counter()
    die_with(os.getppid())
    inputs: dict[str, list[Path]] = {}
    for word in named_files:
        if word.startswith("--") and word[2:].isidentifier():
            files = inputs[word[2:]] = []
        elif word.endswith(".link"):  # stands for a file whose own name the workflow cannot pass on
            files.append(Path(word).readlink())
        elif word:
            files.append(Path(word))
    limit_threads(int(threads) if rule == "fit_gnn" else 1)  # other jobs spend their threads on processes
    try:
        _run(rule, Request(json.loads(settings), inputs, Path(output), int(threads)))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if rule != "download":  # what that prints is shown to the user
        print(f"finished in {time.perf_counter() - began:.2f} s on {threads} threads")
    return 0


def _run(rule: str, request: Request) -> None:
    recipe, output = Recipe.from_files(rule, request.settings, request.inputs), request.output
    if take_back(recipe, output):
        print("its inputs came out as they were, so its output stays")
    else:
        if read_receipt(output) is None:  # or a kill before the receipt would leave an output without one
            write_receipt(output, Receipt(None))
        stage = getattr(importlib.import_module(f"localbranch.stages.{_MODULES[rule]}"), rule)
        stage(replace(request, recipe=recipe))
    write_receipt(output, finished(recipe, output))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
