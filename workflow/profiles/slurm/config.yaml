# Memory and time come from the rules, sized from the data. Each retry doubles both.
__use_yte__: true
__definitions__:
  - from subprocess import getstatusoutput
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
# squeue forgets a finished job after MinJobAge, and sacct needs an accounting database.
slurm-status-command: ?("squeue" if getstatusoutput("sacct --noheader --starttime now")[0] else "sacct")
