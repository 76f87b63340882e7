rule probits:
    """Fits the selection probits, once for all the models that use them."""
    input:
        inputs("probits"),
    output:
        SCHEDULE.output("probits"),
    log:
        SCHEDULE.log("probits"),
    resources:
        mem_mb=memory("probits"),
        runtime=minutes("probits"),
    shell:
        WORKER


rule draws:
    """Computes a run of bootstrap draws."""
    input:
        inputs("draws"),
    output:
        SCHEDULE.output("draws"),
    log:
        SCHEDULE.log("draws"),
    resources:
        mem_mb=memory("draws"),
        runtime=minutes("draws"),
    shell:
        WORKER


rule estimate:
    """Fits a model."""
    input:
        inputs("estimate"),
    output:
        SCHEDULE.output("estimate"),
    log:
        SCHEDULE.log("estimate"),
    resources:
        mem_mb=memory("estimate"),
        runtime=minutes("estimate"),
    shell:
        WORKER


rule diagnostics:
    """Tests a model's assumptions."""
    input:
        inputs("diagnostics"),
    output:
        SCHEDULE.output("diagnostics"),
    log:
        SCHEDULE.log("diagnostics"),
    resources:
        mem_mb=memory("diagnostics"),
        runtime=minutes("diagnostics"),
    shell:
        WORKER
