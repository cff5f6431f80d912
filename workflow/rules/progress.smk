# What the progress display of `localbranch reproduce` needs from the workflow.

from localbranch.stages.planning.job import Job


def announce_jobs():
    """Log which of the plan's jobs are about to run. Snakemake itself tells only their number by rule."""
    known = {job.output: job for job in plan.cache.values() if isinstance(job, Job)}
    planned = {
        job.jobid: known[file]
        for job in workflow.dag.needrun_jobs()
        for file in map(str, job.output)
        if file in known
    }
    logger.info("", extra={"planned_jobs": planned})
