"""Plans a run as fingerprinted jobs, which Snakemake schedules."""
