"""What an experiment costs, from its plan alone."""

from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.running.speed import measure_speed

STAGES = (
    "instances",
    "labels",
    "train_gnn",
    "train_rl",
    "solve",
    "fit",
    "validate",
    "evaluate",
    "report",
)


def core_seconds(jobs: list[Job], speed: float = 1.0) -> float:
    return sum(job.wall_seconds_at(speed) * job.threads for job in jobs)


def estimate_table(plan: Plan) -> str:
    everything = with_ancestors(plan.target("report"))
    footnotes = ["This is the whole experiment, with every solve running to its limit. Many end sooner."]
    speed = 1.0
    if any("clock" in job.settings for job in everything):
        given = plan.config["node_speed"]
        speed = given or measure_speed()
        where = "by node_speed" if given else "on this machine; node_speed gives that of another"
        footnotes.append(f"Limits are in reference seconds, and one takes {1 / speed:.2f} s {where}.")
    stages = {stage: [job for job in everything if job.stage == stage] for stage in STAGES}
    lines = [f"{'stage':<10} {'jobs':>6} {'core-hours':>11} {'longest job':>12} {'threads':>8} {'memory':>9}"]
    for stage, jobs in (stages | {"total": everything}).items():
        if jobs:
            longest = _duration(max(job.wall_seconds_at(speed) for job in jobs))
            threads = max(job.threads for job in jobs)
            memory = max(job.memory_megabytes(1) for job in jobs) / 1000
            hours = core_seconds(jobs, speed) / 3600
            lines.append(
                f"{stage:<10} {len(jobs):>6} {hours:>11.3f} {longest:>12} {threads:>8} {memory:>6.1f} GB"
            )
    return "\n".join([*lines, "", *footnotes, *plan.experiment.notes])


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
