rule vet:
    """Writes the estimates, the verdicts and the vet."""
    localrule: True
    input:
        inputs("vet"),
    output:
        SCHEDULE.output("vet"),
    log:
        SCHEDULE.log("vet"),
    resources:
        mem_mb=memory("vet"),
        runtime=minutes("vet"),
    shell:
        WORKER


rule tables:
    """Writes the estimates, the verdicts and the tables."""
    localrule: True
    input:
        inputs("tables"),
    output:
        SCHEDULE.output("tables"),
    log:
        SCHEDULE.log("tables"),
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    shell:
        WORKER


rule figures:
    """Draws a study's figures."""
    localrule: True
    input:
        inputs("figures"),
    output:
        SCHEDULE.output("figures"),
    log:
        SCHEDULE.log("figures"),
    resources:
        mem_mb=memory("figures"),
        runtime=minutes("figures"),
    shell:
        WORKER


rule report:
    """Assembles the report and its provenance."""
    localrule: True
    input:
        inputs("report"),
    output:
        SCHEDULE.output("report"),
    log:
        SCHEDULE.log("report"),
    resources:
        mem_mb=memory("report"),
        runtime=minutes("report"),
    shell:
        WORKER


rule publish:
    """Copies the finished files to the study's folder."""
    localrule: True
    input:
        inputs("publish"),
    output:
        SCHEDULE.output("publish"),
    log:
        SCHEDULE.log("publish"),
    resources:
        mem_mb=memory("publish"),
        runtime=minutes("publish"),
    shell:
        WORKER
