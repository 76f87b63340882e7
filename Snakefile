configfile: "config/config.yaml"


include: "workflow/Snakefile"


rule all:
    """Runs the studies of config/config.yaml."""
    default_target: True
    input:
        rules.jobs.input,
