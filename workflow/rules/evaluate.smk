rule evaluate:
    """Every run of every experiment."""
    input:
        target("evaluate"),


rule run_method:
    """One method on one batch: from a start, from none, or as a heuristic inside SCIP."""
    input:
        inputs(plan.run_method),
    output:
        update(result("runs/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.parquet")),
    log:
        result("logs/run_method/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.run_method)
    resources:
        **resources_of(plan.run_method),
    params:
        **params_of(plan.run_method),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule collect:
    """All runs in one place, measured against the best known objectives."""
    input:
        inputs(plan.collect),
    output:
        runs=result("runs.parquet"),
        traces=result("traces.parquet"),
        iterations=result("iterations.parquet"),
        dropped=result("dropped.parquet"),
    log:
        result("logs/collect.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.collect),
    params:
        **params_of(plan.collect),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
