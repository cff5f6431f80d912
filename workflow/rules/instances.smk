rule instances:
    """Every instance and start that the experiment uses."""
    input:
        target("instances"),


rule generate:
    """One instance from a built-in generator, or from the user's own."""
    input:
        inputs(plan.generate),
    output:
        result("instances/{dataset}/{instance}.mps.gz"),
    log:
        result("logs/generate/{dataset}/{instance}.log"),
    wildcard_constraints:
        dataset=datasets_where(ecole=False),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.generate),
    params:
        **params_of(plan.generate),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule generate_with_ecole:
    """One instance from Ecole, which brings its own SCIP and so runs in its own environment."""
    input:
        inputs(plan.generate),
    output:
        result("instances/{dataset}/{instance}.mps.gz"),
    log:
        result("logs/generate_with_ecole/{dataset}/{instance}.log"),
    wildcard_constraints:
        dataset=datasets_where(ecole=True),
    conda:
        "../../envs/ecole.yaml"
    resources:
        **resources_of(plan.generate),
    params:
        **params_of(plan.generate),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule download:
    """One MIPLIB instance. It runs on the submitting host, as compute nodes often have no network."""
    input:
        inputs(plan.download),
    output:
        result("miplib/{instance}.json"),
    log:
        result("logs/download/{instance}.log"),
    localrule: True
    conda:
        STAGE_ENVIRONMENT
    params:
        **params_of(plan.download),
    shell:
        "exec {params.stage:q} {threads} 2>&1 | tee {log:q}"


rule start:
    """The solution that each instance of a batch is searched from."""
    input:
        inputs(plan.start),
    output:
        update(result("starts/{dataset}/{start}/{batch}.parquet")),
    log:
        result("logs/start/{dataset}/{start}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.start),
    params:
        **params_of(plan.start),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule collect_instances:
    """What each instance is, and how it was made."""
    input:
        inputs(plan.collect_instances),
    output:
        result("instances.parquet"),
    log:
        result("logs/collect_instances.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.collect_instances),
    params:
        **params_of(plan.collect_instances),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
