import os
import re
import subprocess
from collections import Counter
from contextlib import chdir
from pathlib import Path

import yaml

from localbranch.experiment.plan.config import merged, preset_file, read_config
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.freshness.folder import ResultsFolder
from tests.helpers import ROOT, write
from tests.workflow.forked import forked

NO_TRAINING = {"labels": {"datasets": []}, "heuristic": {"datasets": []}}
# Under every config, on top of the smoke preset: one family takes the same paths as its three.
ONE_FAMILY = {"labels": {"datasets": ["sc"]}, "experiments": {"short": {"datasets": ["sc", "lsc", "gisp"]}}}
ONE_FAMILY["starts"] = {"time_limit": 5}  # so that a busy machine drops no instance
STORED_CONFIG = "results/smoke/config.yaml"


def unpacked(name, folder):
    """What an earlier release left of a small experiment, with a killed job's progress."""
    subprocess.run(["tar", "-xJf", ROOT / f"tests/stored/{name}.tar.xz", "-C", folder], check=True)
    return folder


def stored(folder, *changes):
    """The config of the experiment that is in this folder."""
    return merged(read_config(folder / STORED_CONFIG), *changes)


def config_file(folder, config):
    return write(folder / f"mine-{os.getpid()}.yaml", yaml.safe_dump(merged(ONE_FAMILY, config)))


def arguments(folder, config, *more):
    files = ["--preset", "smoke", "--configfile", config_file(folder, config)]
    return ["reproduce", *files, "--directory", folder, "--cores", "2", *more]


def reproduce(folder, config, *more):
    done = forked("localbranch", *arguments(folder, config, *more), cwd=ROOT)
    assert done.returncode == 0, done.stderr[-5000:]
    return done


def snakemake(folder, config, *more):
    """All that plain Snakemake prints."""
    file = config_file(folder, config)
    command = ["snakemake", *more, "--configfile", preset_file("smoke"), file]
    command += ["--directory", folder, "--cores", "2", "--scheduler", "greedy"]
    done = forked(*command, cwd=ROOT)
    assert done.returncode == 0, done.stderr[-5000:]
    return done.stdout + done.stderr


def listed(text):
    """The number of jobs by rule in Snakemake's log, and their outputs."""
    rules = Counter(re.findall(r"^(?:local)?rule (\w+):", text, re.MULTILINE))
    return rules, re.findall(r"^    output: results/smoke/([^,\s]+)", text, re.MULTILINE)


def rules_not_run(files, results):
    """The rules in these files that keep a log, and have none among these results."""
    text = "".join(file.read_text() for file in files)
    rules = re.findall(r"^rule (\w+):\n(?:    .*\n)*?    log:", text, re.MULTILINE)
    assert rules
    return set(rules) - {path.name.removesuffix(".log") for path in (results / "logs").iterdir()}


def scheduled(folder, config, *more):
    """What a dry run lists."""
    done = reproduce(folder, config, "--dry-run", *more)
    return listed(done.stdout + done.stderr)


def outdated(folder, config, target="report"):
    """The same without Snakemake, in a hundredth of the time: each job to run, and any fault of its own."""
    with chdir(folder):
        plan = Plan(merged(read_config(preset_file("smoke")), ONE_FAMILY, config))
        results = ResultsFolder(Path(plan.root))
        return {job: results.verdict(job).fault for job in results.pending(plan.target(target))}


def planned(folder, config, target="report"):
    jobs = outdated(folder, config, target)
    return Counter(job.rule for job in jobs), [job.output.removeprefix("results/smoke/") for job in jobs]


def methods(outputs):
    return {output.split("/")[4] for output in outputs if output.startswith("runs/")}


def run_of(method):
    """Its file in the stored experiments."""
    return f"runs/short/sc/first/{method}/seed-0/test-000.parquet"


def redone(before, after):
    """Of two `contents`, the files that differ."""
    return {name for name in before | after if before.get(name) != after.get(name)}


def contents(folder, *parts):
    """The files in these parts of a results folder."""
    files = (file for part in parts for file in (folder / part).rglob("*") if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def only(dataset, methods=("lb-base",), **more):
    """Experiments that run just these methods on one dataset."""
    return {"short": {"datasets": [dataset], "methods": list(methods), **more}, "long": None}
