rule instances:
    """Every instance and start that the experiment uses."""
    input:
        target("instances"),


rule generate:
    """One instance from a built-in generator, or from the user's own."""
    input:
        unpack(inputs(plan.generate)),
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
        settings=settings(plan.generate),
    shell:
        "stage generate {params.settings:q} {threads} {output:q} &> {log:q}"


rule generate_with_ecole:
    """One instance from Ecole, which brings its own SCIP and so runs in its own environment."""
    input:
        unpack(inputs(plan.generate)),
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
        settings=settings(plan.generate),
    shell:
        "stage_with_ecole generate_with_ecole {params.settings:q} {threads} {output:q} 2>&1 | tee {log:q}"


rule download:
    """One MIPLIB instance. It runs on the submitting host, as compute nodes often have no network."""
    input:
        unpack(inputs(plan.download)),
    output:
        result("miplib/{instance}.json"),
    log:
        result("logs/download/{instance}.log"),
    localrule: True
    conda:
        STAGE_ENVIRONMENT
    params:
        settings=settings(plan.download),
    shell:
        "stage download {params.settings:q} {threads} {output:q} --local {input.local:q} 2>&1 | tee {log:q}"


rule start:
    """The solution that each instance of a batch is searched from."""
    input:
        unpack(inputs(plan.start)),
    output:
        result("starts/{dataset}/{start}/{batch}.parquet"),
    log:
        result("logs/start/{dataset}/{start}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.start),
    params:
        settings=settings(plan.start),
    shell:
        "stage start {params.settings:q} {threads} {output:q}" " --instances {input.instances:q} &> {log:q}"
