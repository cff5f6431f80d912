report: "../report/workflow.rst"


rule report:
    """The tables, the figures and report.html."""
    input:
        target("report"),


rule collect_training:
    """All probes, labels and training curves in one place."""
    input:
        inputs(plan.collect_training),
    output:
        curves=result("curves.parquet"),
        probes=result("probes.parquet"),
        labels=result("labels.parquet"),
    log:
        result("logs/collect_training.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.collect_training),
    params:
        **params_of(plan.collect_training),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"


rule write_report:
    """Tables, figures and the page that holds them."""
    input:
        inputs(plan.write_report),
    output:
        page=report(result("report.html"), caption="../report/page.rst", category="Findings"),
        summary=result("summary.txt"),
        config=result("config.yaml"),
        tables=report(
            directory(result("tables")),
            patterns=["{name}.{format,md|tex}"],
            caption="../report/table.rst",
            category="Tables",
            labels={"table": "{name}", "format": "{format}"},
        ),
        figures=report(
            directory(result("figures")),
            patterns=["{name}.{format,png|svg|pdf}"],
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}", "format": "{format}"},
        ),
    log:
        result("logs/write_report.log"),
    conda:
        STAGE_ENVIRONMENT
    resources:
        **resources_of(plan.write_report),
    params:
        **params_of(plan.write_report),
    shell:
        "exec {params.stage:q} {threads} &> {log:q}"
