"""Runs a plan, through Snakemake."""
