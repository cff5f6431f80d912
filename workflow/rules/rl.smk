rule train_rl:
    """The policies for k and t."""
    input:
        target("train_rl"),


rule fit_policy:
    """REINFORCE for k, or for t with a k policy frozen, or a variant of either."""
    input:
        inputs(plan.fit_policy),
    output:
        update(result("models/policy-{model}.npz")),
    log:
        result("logs/fit_policy/{model}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.fit_policy)
    resources:
        **resources_of(plan.fit_policy),
    params:
        **params_of(plan.fit_policy),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
