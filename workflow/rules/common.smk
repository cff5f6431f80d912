# Ties the rules to the plan, which knows each job's inputs, settings and costs.

import os
import re
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from localbranch.errors import InputError
from localbranch.experiment.plan.config import read_config
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.plan.wiring import EVERYTHING, FORCED, Wiring


@contextmanager
def plain_errors():
    """Snakemake would wrap the message in a traceback."""
    try:
        yield
    except InputError as error:
        logger.error(f"error: {error}")
        sys.exit(2)


with plain_errors():
    for file in workflow.configfiles:
        read_config(Path(file))  # Snakemake's own reader lets a repeated key pass
    plan = Plan(config)

os.environ.setdefault(FORCED, "")


envvars:
    FORCED,


def forced():
    asked = workflow.dag_settings  # the command line's, as snakemake.settings.types.DAGSettings
    targets = asked.targets if asked.forcetargets else ()
    return [EVERYTHING] if asked.forceall else [*asked.forcerun, *targets]


uses_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
wiring = Wiring(
    plan,
    python="python" if uses_conda else sys.executable,
    is_main=workflow.is_main_process,
    rules=rules,
    forced=forced,
    warn=logger.warning,
)
STAGE_ENVIRONMENT = "../../envs/localbranch.yaml"
gpus = {"gpu": plan.config["gnn"]["gpus"]} if plan.config["gnn"]["gpus"] else {}


wildcard_constraints:
    dataset="[^/]+",
    instance="[^/]+",
    start="[^/]+",
    batch="[^/]+",
    batches=r"\d+",
    experiment="[^/]+",
    method="[^/]+",
    seed=r"\d+(-training-\d+)?",


def result(path):
    return f"{plan.root}/{path}"


def target(name):
    """It asks for every file on the way, or Snakemake would not miss one that was deleted."""
    return lambda wildcards: wiring.files_of_target(name)


def inputs(job_of):
    """What other jobs make for this one. The user's own files count by their digests, in `params.origin`."""

    def files(wildcards):
        job = job_of(**wildcards)
        marker = local(wiring.MARKER)  # see Wiring.flag_if_outdated
        with plain_errors():
            return [*wiring.inputs(job), marker if wiring.flag_if_outdated(job) else ancient(marker)]

    return files


def params_of(job_of):
    """Snakemake compares `origin` with its record, but not `stage`, which takes `input` and holds paths."""
    return {
        "origin": lambda wildcards: wiring.origin(job_of(**wildcards)),
        "stage": lambda wildcards, input: wiring.command(job_of(**wildcards)),
    }


def threads_of(job_of):
    return lambda wildcards: job_of(**wildcards).threads


def resources_of(job_of):
    return {
        "mem_mb": lambda wildcards, attempt: job_of(**wildcards).memory_megabytes(attempt),
        "runtime": lambda wildcards, attempt: job_of(**wildcards).runtime_minutes(
            attempt, plan.config["node_speed"]
        ),
    }


def datasets_where(ecole):
    names = [name for name in plan.config["datasets"] if plan.uses_ecole(name) == ecole]
    return "|".join(map(re.escape, names)) or "(?!)"
