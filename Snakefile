configfile: "config/config.yaml"


include: "workflow/Snakefile"


rule all:
    """Runs the studies of config/config.yaml, writes the index and prints the verdicts."""
    default_target: True
    localrule: True
    input:
        rules.jobs.input,
    params:
        out=OUT,
    shell:
        "{sys.executable:q} -m restudy.pipeline.run.conclusion {params.out:q}"
