rule train_gnn:
    """The models that predict phi0, and their test error."""
    input:
        target("train_gnn"),


rule fit_gnn:
    """The mixed GNN, a variant of it, or that of one family and start."""
    input:
        inputs(plan.fit_gnn),
    output:
        update(result("models/gnn-{model}.npz")),
    log:
        result("logs/fit_gnn/{model}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.fit_gnn)
    resources:
        **resources_of(plan.fit_gnn),
        **gpus,
    params:
        **params_of(plan.fit_gnn),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule fit_mean:
    """The control: the mean training label."""
    input:
        inputs(plan.fit_mean),
    output:
        update(result("models/mean.npz")),
    log:
        result("logs/fit_mean.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_mean),
    params:
        **params_of(plan.fit_mean),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule fit_family_mean:
    """The harder control: the mean training label of a dataset's family, from one start."""
    input:
        inputs(plan.fit_family_mean),
    output:
        update(result("models/mean-{dataset}-{start}.npz")),
    log:
        result("logs/fit_family_mean/{dataset}-{start}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_family_mean),
    params:
        **params_of(plan.fit_family_mean),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule score_gnn:
    """Each GNN's prediction on the test instances, beside the mean label."""
    input:
        inputs(plan.score_gnn),
    output:
        update(result("regression.parquet")),
    log:
        result("logs/score_gnn.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.score_gnn),
    params:
        **params_of(plan.score_gnn),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
