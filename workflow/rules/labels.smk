rule labels:
    """The label phi0* of every instance that the GNNs train or are tested on."""
    input:
        target("labels"),


rule probe:
    """One sub-MILP for each phi of the grid."""
    input:
        unpack(inputs(plan.probe)),
    output:
        result("probes/{dataset}/{start}/{batch}.parquet"),
    log:
        result("logs/probe/{dataset}/{start}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.probe),
    params:
        settings=settings(plan.probe),
    shell:
        "stage probe {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --starts {input.starts:q} &> {log:q}"


rule label:
    """The cheapest phi of each instance. It solves nothing."""
    input:
        unpack(inputs(plan.label)),
    output:
        result("labels/{dataset}/{start}/{split}.parquet"),
    log:
        result("logs/label/{dataset}/{start}/{split}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.label),
    params:
        settings=settings(plan.label),
    shell:
        "stage label {params.settings:q} {threads} {output:q} --probes {input.probes:q} &> {log:q}"
