usage:
  mandatory-flags:
    desc: Install restudy first, as its jobs run in Snakemake's own environment. config/README.md describes the keys.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: false
