# One rule a stage. A job is a batch, and its wildcard `of` names the models or data sets in it.
for stage, is_local in STAGES.items():

    rule:
        name:
            stage
        localrule: is_local
        input:
            batch_inputs(stage),
        output:
            touch(SCHEDULE.path(stage, "{of}.done")),
        log:
            SCHEDULE.path(stage, "{of}.log"),
        wildcard_constraints:
            study="[^/]+",
            of="[^/]+",
        resources:
            mem_mb=memory(stage),
            runtime=minutes(stage),
        params:
            command=command("launch"),
            stage=stage,
        shell:
            "{params.command} {wildcards.study} {params.stage}/{wildcards.of:q} > {log:q} 2>&1"
