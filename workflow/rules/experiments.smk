rule replicate:
    """Fits a model on a run of fresh draws of its data."""
    output:
        SCHEDULE.output("replicate"),
    log:
        SCHEDULE.log("replicate"),
    resources:
        mem_mb=memory("replicate"),
        runtime=minutes("replicate"),
    shell:
        WORKER


rule experiment:
    """Gathers a model's replications into its bias, coverage and rejection rates."""
    localrule: True
    input:
        inputs("experiment"),
    output:
        SCHEDULE.output("experiment"),
    log:
        SCHEDULE.log("experiment"),
    resources:
        mem_mb=memory("experiment"),
        runtime=minutes("experiment"),
    shell:
        WORKER
