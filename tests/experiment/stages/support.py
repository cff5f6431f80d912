"""Running stages in this process, which saves a second for each and many for torch."""

from pathlib import Path

from localbranch.experiment.plan.job import Job, paths
from localbranch.experiment.stages import (
    collect,
    gnn,
    instances,
    inventory,
    labels,
    policies,
    runs,
    scores,
    starts,
)
from localbranch.experiment.stages.running.parquet import read_records
from localbranch.experiment.stages.running.request import Request


def made(job):
    """Run a job, after any that it needs. Returns its records if it writes Parquet, or else its path."""
    for source in (source for sources in job.inputs.values() for source in sources):
        if isinstance(source, Job) and not Path(source.output).exists():
            made(source)
    inputs = {name: list(map(Path, paths(sources))) for name, sources in job.inputs.items()}
    output = Path(job.output)
    output.parent.mkdir(parents=True, exist_ok=True)
    module = next(
        each
        for each in (collect, gnn, instances, inventory, labels, policies, runs, scores, starts)
        if hasattr(each, job.rule)
    )
    getattr(module, job.rule)(Request(job.settings, inputs, output))
    return read_records([output]) if output.suffix == ".parquet" else output


def run(instance, method, trace, **more):
    """A record as `run_method` writes it."""
    record = {
        "experiment": "short",
        "dataset": "sc",
        "instance": instance,
        "start": "first",
        "method": method,
    }
    record |= {"seed": 0, "time_limit": 10.0, "sense": "minimize", "status": "feasible", "trace": trace}
    return record | {"wall_seconds": 10.0, "cpu_seconds": 10.0, "processor": "one"} | more
