# Reproduces "Revisiting local branching with a machine learning lens" (Liu, Fischetti and Lodi).

from snakemake.utils import min_version

from localbranch.experiment.plan.config import WORKFLOW_ROOT

min_version("9.27")


configfile: WORKFLOW_ROOT / "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/labels.smk"
include: "workflow/rules/gnn.smk"
include: "workflow/rules/rl.smk"
include: "workflow/rules/learn.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        target("report"),


onstart:
    with plain_errors():
        logger.info("", extra=wiring.start() | {"log_files": log})  # for `--logger localbranch`


onsuccess:
    wiring.end()
    if workflow.touch:
        wiring.accept_touched()
    elif summary := wiring.new_summary():
        logger.info(summary, extra={"summary": True})


onerror:
    wiring.end()
