# Lets the receipts decide what is redone, in place of the files' ages and of Snakemake's own records.
# Snakemake has no public hook for this. What is used of its insides is all in this file.

import ast
import functools
import json
import os
from pathlib import Path
from types import SimpleNamespace

from snakemake.io import IOFile
from snakemake.settings.types import RerunTrigger

from localbranch.stages.freshness import replacing
from localbranch.stages.freshness.adoption import Evidence
from localbranch.stages.freshness.ledger import Ledger
from localbranch.stages.freshness.receipts import outputs_of
from localbranch.stages.planning.job import Job, paths, with_ancestors
from localbranch.stages.running.speed import drift

judged = {}  # the plan's jobs that Snakemake has asked about, by output


@functools.cache
def ledger():
    """Made at Snakemake's first question about a job, as its graph does not exist before that."""
    dag = workflow.dag
    workflow.dag_settings.rerun_triggers = frozenset({RerunTrigger.MTIME})
    dag.dag_processors.append(SimpleNamespace(process=before_any_job))
    ask_of_every_job(dag)
    forced_rules, forced_files = {each.name for each in dag.forcerules}, set(map(Path, dag.forcefiles))

    def forced(job):
        return job.rule in forced_rules or not forced_files.isdisjoint(outputs_of(job.rule, Path(job.output)))

    return Ledger(Path(plan.root), forced, snakemakes_record)


def ask_of_every_job(dag):
    """Snakemake does not ask whether a job must run if one before it must, as that will set it off.

    Across an `ancient` input it does not. What was missing or forced beyond would be passed over in silence.
    """
    update = dag.update_needrun

    async def update_needrun(*arguments, **options):
        dag.bfs = lambda direction, job: ()  # here, that lists the jobs to skip
        try:
            await update(*arguments, **options)
        finally:
            del dag.bfs

    dag.update_needrun = update_needrun


def judged_inputs(job):
    """An input counts as new only if its job is going to run. A job that is out of date in itself is forced."""
    if not workflow.is_main_process:  # a cluster job, which has been decided on
        return {name: list(map(literal, paths(sources))) for name, sources in job.inputs.items()}
    judged[job.output] = job
    if ledger().fault(job):
        workflow.dag.forcefiles.add(job.output)
    files = {name: [] for name in job.inputs}
    for name, sources in job.inputs.items():
        for source, path in zip(sources, paths(sources)):
            files[name].append(path if ledger().may_change(source) else ancient(literal(path)))
            if isinstance(source, Job) and os.path.exists(job.output) and not os.path.exists(path):
                workflow.dag.forcefiles.add(path)
    return files


def snakemakes_record(output):
    record = workflow.persistence.metadata(IOFile(output, rule=workflow.get_rule("all")))
    if not record or None in (record.input, record.rule):
        return None

    def absolute(path):
        return os.path.abspath(os.readlink(path) if path.endswith(".link") and os.path.islink(path) else path)

    settings = json.loads(ast.literal_eval(record.params[0])) if record.params else {}
    checksums = {
        absolute(path): value.rpartition(":")[2] for path, value in (record.input_checksums or {}).items()
    }
    return Evidence(record.rule, settings, set(map(absolute, record.input)), checksums, record.endtime)


@functools.cache
def before_any_job():
    outputs = (file for job in workflow.dag.needrun_jobs() for file in job.output)
    jobs = [judged[file] for file in outputs if file in judged]
    if not workflow.dryrun:
        ledger().adopt_all(with_ancestors(plan.target("report")))
    if workflow.touch:
        return replacing.accept(ledger(), jobs)
    notes = list(plan.experiment.notes)
    if trusted := ledger().adoption.trusted:
        notes.append(
            f"{len(trusted)} results have no record of their settings, and are taken to fit this config."
        )
    if any("clock" in job.settings for job in jobs) and (warning := drift()):
        notes.append(warning)
    why = replacing.reasons(ledger(), jobs)
    lines = replacing.announcement(ledger(), why)
    if not workflow.dryrun and (folder := replacing.keep(ledger(), why)):
        lines.append(f"What is replaced is kept in {folder}.")
    ledger().digest.save()
    for note in filter(None, [*notes, "\n".join(lines)]):
        logger.warning(note)


def drop_what_was_not_replaced():
    replacing.tidy(Path(plan.root))
