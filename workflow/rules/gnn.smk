rule train_gnn:
    """The models that predict phi0, and their test error."""
    input:
        target("train_gnn"),


rule fit_gnn:
    """The mixed GNN, or that of one family and start."""
    input:
        unpack(inputs(plan.fit_gnn)),
    output:
        result("models/gnn-{model}.npz"),
    log:
        result("logs/fit_gnn/{model}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.fit_gnn)
    resources:
        **resources_of(plan.fit_gnn),
        **gpus,
    params:
        settings=settings(plan.fit_gnn),
    shell:
        "stage fit_gnn {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --starts {input.starts:q} --labels {input.labels:q} &> {log:q}"


rule fit_mean:
    """The control: the mean training label."""
    input:
        unpack(inputs(plan.fit_mean)),
    output:
        result("models/mean.npz"),
    log:
        result("logs/fit_mean.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_mean),
    params:
        settings=settings(plan.fit_mean),
    shell:
        "stage fit_mean {params.settings:q} {threads} {output:q} --labels {input.labels:q} &> {log:q}"


rule fit_family_mean:
    """The harder control: the mean training label of a dataset's family, from one start."""
    input:
        unpack(inputs(plan.fit_family_mean)),
    output:
        result("models/mean-{dataset}-{start}.npz"),
    log:
        result("logs/fit_family_mean/{dataset}-{start}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_family_mean),
    params:
        settings=settings(plan.fit_family_mean),
    shell:
        "stage fit_family_mean {params.settings:q} {threads} {output:q} --labels {input.labels:q} &> {log:q}"


rule score_gnn:
    """Each GNN's prediction on the test instances, beside the mean label."""
    input:
        unpack(inputs(plan.score_gnn)),
    output:
        result("regression.parquet"),
    log:
        result("logs/score_gnn.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.score_gnn),
    params:
        settings=settings(plan.score_gnn),
    shell:
        "stage score_gnn {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --starts {input.starts:q} --labels {input.labels:q} --models {input.models:q} &> {log:q}"
