rule train_rl:
    """The policies for k and t."""
    input:
        target("train_rl"),


rule fit_policy:
    """REINFORCE for k, or for t with the k policy frozen."""
    input:
        unpack(inputs(plan.fit_policy)),
    output:
        result("models/policy-{role}.npz"),
    log:
        result("logs/fit_policy/{role}.log"),
    conda:
        STAGE_ENVIRONMENT
    threads: threads_of(plan.fit_policy)
    resources:
        **resources_of(plan.fit_policy),
    params:
        settings=settings(plan.fit_policy),
    shell:
        "stage fit_policy {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --starts {input.starts:q} --frozen {input.frozen:q} &> {log:q}"
