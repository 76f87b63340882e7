# Memory and time come from the rules, sized from the data. Each retry doubles both.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
