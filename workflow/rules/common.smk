# Ties the rules to the plan, which knows each job's inputs, settings and costs.

import hashlib
import os
import re
import shlex
import sys
import time
from importlib.metadata import version
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.settings.types import DeploymentMethod

from localbranch.errors import InputError
from localbranch.stages import launch
from localbranch.stages.planning.config import read_config
from localbranch.stages.planning.job import paths
from localbranch.stages.planning.plan import Plan

try:
    for file in workflow.configfiles:
        read_config(Path(file))  # Snakemake's own reader lets a repeated key pass
    plan = Plan(config)
except InputError as error:
    raise WorkflowError(str(error)) from None

BEGAN = time.time()
STAGE_ENVIRONMENT = "../../envs/localbranch.yaml"
gpus = {"gpu": plan.config["gnn"]["gpus"]} if plan.config["gnn"]["gpus"] else {}


wildcard_constraints:
    dataset="[^/]+",
    instance="[^/]+",
    start="[^/]+",
    batch="[^/]+",
    experiment="[^/]+",
    method="[^/]+",
    seed=r"\d+",
    role="k|t",


def define_commands():
    """The shell functions that the rules call."""
    deployed = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    ecole_python = Path(plan.config["ecole_python"] or "python3").expanduser()
    commands = {
        "stage": ["python" if deployed else sys.executable],
        "stage_with_ecole": [f"ECOLE_PYTHON={ecole_python}", sys.executable],
    }
    prefix = [
        "env",
        f"LOCALBRANCH_VERSION={version('localbranch')}",
    ]  # a conda environment has no record of it
    # With exec, a stage is Snakemake's own child, and notices when that is killed.
    functions = " ".join(
        f'{name}() {{ exec {shlex.join([*prefix, *python, launch.__file__])} "$@"; }};'
        for name, python in commands.items()
    )
    shell.prefix(f"set -euo pipefail; {functions}".replace("{", "{{").replace("}", "}}"))


def quieten_scheduler():
    """Under a job rate limit, Snakemake 9.27 wakes once a second for every job that has ever finished.

    After a hundred jobs that takes a tenth of a core from the solvers. The default limit never binds here.
    """
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


define_commands()


def result(path):
    return f"{plan.root}/{path}"


def target(name):
    return lambda wildcards: paths(plan.target(name))


def inputs(job):
    return lambda wildcards: judged_inputs(job(**wildcards))


def literal(path):
    """Snakemake expands {x} and <x> in a path, and has no escape. A user's file like that goes by a link."""
    if path.isprintable() and not re.search(r"[{}<]|^[-\s]|\s$", path):
        return path
    link = Path(".snakemake", "localbranch", f"{hashlib.sha256(os.fsencode(path)).hexdigest()[:16]}.link")
    target = Path(path).absolute()
    if not link.is_symlink() or link.readlink() != target:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(target)
        os.utime(link, (0, 0), follow_symlinks=False)  # or Snakemake may find an output older than its input
    return str(link)


def settings(job):
    return lambda wildcards: job(**wildcards).settings_json


def threads_of(job):
    return lambda wildcards: job(**wildcards).threads


def resources_of(job):
    return {
        "mem_mb": lambda wildcards, attempt: job(**wildcards).memory_megabytes(attempt),
        "runtime": lambda wildcards, attempt: job(**wildcards).runtime_minutes(
            attempt, plan.config["node_speed"]
        ),
    }


def datasets_where(ecole):
    names = [name for name in plan.config["datasets"] if plan.uses_ecole(name) == ecole]
    return "|".join(map(re.escape, names)) or "(?!)"


def print_new_summary():
    summary = Path(result("summary.txt"))
    if summary.exists() and summary.stat().st_mtime >= BEGAN:
        print(summary.read_text(encoding="utf-8"), flush=True)
