"""One module a Snakemake rule: each loads its inputs, calls one function and saves."""
