rule labels:
    """The label phi0* of every instance that the GNNs train or are tested on."""
    input:
        target("labels"),


rule probe:
    """One sub-MILP for each phi of the grid."""
    input:
        inputs(plan.probe),
    output:
        update(result("probes/{dataset}/{start}/{batch}.parquet")),
    log:
        result("logs/probe/{dataset}/{start}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.probe),
    params:
        **params_of(plan.probe),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule label:
    """The cheapest phi of each instance. It solves nothing."""
    input:
        inputs(plan.label),
    output:
        update(result("labels/{dataset}/{start}/{split}.parquet")),
    log:
        result("logs/label/{dataset}/{start}/{split}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.label),
    params:
        **params_of(plan.label),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule collect_labels:
    """Each label with its cost curve and its start, for LabelDataset."""
    input:
        inputs(plan.collect_labels),
    output:
        result("label_dataset.parquet"),
    log:
        result("logs/collect_labels.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.collect_labels),
    params:
        **params_of(plan.collect_labels),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
