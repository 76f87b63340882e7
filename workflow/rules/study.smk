checkpoint planning:
    """Finds the jobs that a study needs, and withdraws the results that they will replace."""
    localrule: True
    input:
        lambda wildcards: SCHEDULE.planning_inputs(wildcards.study),
    output:
        SCHEDULE.path("plan.json"),
    params:
        command=command("steps", "planning"),
        study=lambda wildcards: SCHEDULE.planning_arguments(wildcards.study),
    shell:
        "{params.command} {params.study:q}"


rule verdicts:
    """Prints a study's verdicts. It fails if any of its jobs did, so that no later rule reads a partial result."""
    localrule: True
    input:
        all_batches,
    output:
        touch(SCHEDULE.path("concluded")),
    params:
        command=command("steps", "verdicts"),
    shell:
        "{params.command} {wildcards.study}"


rule published_file:
    """Makes each file of a study's folder a target."""
    localrule: True
    input:
        lambda wildcards: SCHEDULE.concluded(wildcards.name),
    output:
        SCHEDULE.published,
    wildcard_constraints:
        **SCHEDULE.published_constraints,
    params:
        command=command("steps", "published_file"),
    shell:
        "{params.command} {wildcards.name:q} {wildcards.file:q}"


rule index_page:
    """Lists the studies."""
    localrule: True
    input:
        [SCHEDULE.concluded(name) for name in SCHEDULE.names.values()],
    output:
        SCHEDULE.index,
    params:
        command=command("steps", "index"),
    shell:
        "{params.command}"
