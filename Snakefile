# Reproduces "Revisiting local branching with a machine learning lens" (Liu, Fischetti and Lodi).

from snakemake.utils import min_version

min_version("9.27")


configfile: f"{workflow.basedir}/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/progress.smk"
include: "workflow/rules/freshness.smk"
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
    quieten_scheduler()
    announce_jobs()


onsuccess:
    drop_what_was_not_replaced()
    print_new_summary()


onerror:
    drop_what_was_not_replaced()
