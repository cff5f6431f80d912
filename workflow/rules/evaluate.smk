rule evaluate:
    """Every run of every experiment."""
    input:
        target("evaluate"),


rule run_method:
    """One method on one batch: from a start, from none, or as a heuristic inside SCIP."""
    input:
        unpack(inputs(plan.run_method)),
    output:
        result("runs/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.parquet"),
    log:
        result("logs/run_method/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.run_method)
    resources:
        **resources_of(plan.run_method),
    params:
        settings=settings(plan.run_method),
    shell:
        "stage run_method {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --starts {input.starts:q} --models {input.models:q}"
        " --experience {input.experience:q} &> {log:q}"


rule collect:
    """All runs in one place, measured against the best known objectives."""
    input:
        unpack(inputs(plan.collect)),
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
        settings=settings(plan.collect),
    shell:
        "stage collect {params.settings:q} {threads} {output.runs:q}"
        " --runs {input.runs:q} --solu {input.solu:q} &> {log:q}"
