rule source:
    """Reads or simulates the columns that a study uses."""
    output:
        SCHEDULE.output("source"),
    log:
        SCHEDULE.log("source"),
    resources:
        mem_mb=memory("source"),
        runtime=minutes("source"),
    shell:
        WORKER


rule clean:
    """Applies a data set's cleaning rules."""
    input:
        inputs("clean"),
    output:
        SCHEDULE.output("clean"),
    log:
        SCHEDULE.log("clean"),
    resources:
        mem_mb=memory("clean"),
        runtime=minutes("clean"),
    shell:
        WORKER


rule sample:
    """Marks the rows that a model's `where` and `by` keep."""
    localrule: True
    input:
        inputs("sample"),
    output:
        SCHEDULE.output("sample"),
    log:
        SCHEDULE.log("sample"),
    resources:
        mem_mb=memory("sample"),
        runtime=minutes("sample"),
    shell:
        WORKER


rule describe:
    """Computes a data set's descriptive figures."""
    input:
        inputs("describe"),
    output:
        SCHEDULE.output("describe"),
    log:
        SCHEDULE.log("describe"),
    resources:
        mem_mb=memory("describe"),
        runtime=minutes("describe"),
    shell:
        WORKER
