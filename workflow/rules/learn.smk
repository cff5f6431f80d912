rule learn:
    """What guides `auto` on each of learning.datasets."""
    input:
        target("learn"),


rule solve_alone:
    """The label of each model: the solution that lies beside it, or that of `auto`."""
    input:
        inputs(plan.solve_alone),
    output:
        update(result("learned/{dataset}/alone/{batch}.parquet")),
    log:
        result("logs/solve_alone/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.solve_alone),
    params:
        **params_of(plan.solve_alone),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule solve_baseline:
    """`auto` alone on a model that came with a solution, to judge the gain against."""
    input:
        inputs(plan.solve_baseline),
    output:
        update(result("learned/{dataset}/baseline/{batch}.parquet")),
    log:
        result("logs/solve_baseline/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.solve_baseline),
    params:
        **params_of(plan.solve_baseline),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule fit_draft:
    """What the first so many batches teach."""
    input:
        inputs(plan.fit_draft),
    output:
        update(result("learned/{dataset}/drafts/{batches}.npz")),
    log:
        result("logs/fit_draft/{dataset}/{batches}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_draft),
    params:
        **params_of(plan.fit_draft),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule validate:
    """A model again, guided by the latest draft that has not seen it."""
    input:
        inputs(plan.validate),
    output:
        update(result("learned/{dataset}/validation/{batch}.parquet")),
    log:
        result("logs/validate/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.validate),
    params:
        **params_of(plan.validate),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule fit_experience:
    """What all the models teach: the predictor, the radius, and the subsolvers' shares."""
    input:
        inputs(plan.fit_experience),
    output:
        update(result("learned/{dataset}/candidate.npz")),
    log:
        result("logs/fit_experience/{dataset}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_experience),
    params:
        **params_of(plan.fit_experience),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule conclude:
    """The gain against `auto` alone. Without any, what is stored changes nothing."""
    input:
        inputs(plan.conclude),
    output:
        experience=result("learned/{dataset}/experience.npz"),
        summary=result("learned/{dataset}/summary.txt"),
        table=result("learned/{dataset}/gain.parquet"),
        plot=result("learned/{dataset}/gain.png"),
    log:
        result("logs/conclude/{dataset}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.conclude),
    params:
        **params_of(plan.conclude),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
