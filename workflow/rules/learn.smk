rule learn:
    """What guides `auto` on each of learning.datasets."""
    input:
        target("learn"),


rule solve_alone:
    """The label of each model: the solution that lies beside it, or that of `auto`."""
    input:
        unpack(inputs(plan.solve_alone)),
    output:
        result("learned/{dataset}/alone/{batch}.parquet"),
    log:
        result("logs/solve_alone/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.solve_alone),
    params:
        settings=settings(plan.solve_alone),
    shell:
        "stage solve_alone {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --solutions {input.solutions:q} &> {log:q}"


rule fit_draft:
    """A first predictor, from those labels."""
    input:
        unpack(inputs(plan.fit_draft)),
    output:
        result("learned/{dataset}/draft.npz"),
    log:
        result("logs/fit_draft/{dataset}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_draft),
    params:
        settings=settings(plan.fit_draft),
    shell:
        "stage fit_draft {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --alone {input.alone:q} &> {log:q}"


rule practise:
    """A training model again, guided by the others: for a better label, and to see what pays."""
    input:
        unpack(inputs(plan.practise)),
        ancient(result("learned/{dataset}/draft.npz")),
    output:
        result("learned/{dataset}/practice/{batch}.parquet"),
    log:
        result("logs/practise/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.practise),
    params:
        settings=settings(plan.practise),
    shell:
        "stage practise {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} &> {log:q}"


rule fit_experience:
    """The predictor that validation chooses, the radius, and the workers' shares."""
    input:
        unpack(inputs(plan.fit_experience)),
    output:
        result("learned/{dataset}/candidate.npz"),
    log:
        result("logs/fit_experience/{dataset}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.fit_experience),
    params:
        settings=settings(plan.fit_experience),
    shell:
        "stage fit_experience {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --alone {input.alone:q} --guided {input.guided:q} --draft {input.draft:q} &> {log:q}"


rule validate:
    """A validation model, guided by that."""
    input:
        unpack(inputs(plan.validate)),
    output:
        result("learned/{dataset}/validation/{batch}.parquet"),
    log:
        result("logs/validate/{dataset}/{batch}.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.validate),
    params:
        settings=settings(plan.validate),
    shell:
        "stage validate {params.settings:q} {threads} {output:q}"
        " --instances {input.instances:q} --experience {input.experience:q} &> {log:q}"


rule conclude:
    """The gain against `auto` alone. Without any, what is stored changes nothing."""
    input:
        unpack(inputs(plan.conclude)),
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
        settings=settings(plan.conclude),
    shell:
        "stage conclude {params.settings:q} {threads} {output.experience:q}"
        " --instances {input.instances:q} --alone {input.alone:q} --guided {input.guided:q}"
        " --experience {input.experience:q} &> {log:q}"
