import sys

from restudy.pipeline.run.scheduling import Schedule

SCHEDULE = Schedule(config, workflow.is_main_process)
OUT = SCHEDULE.cache.out
WORKER = "{sys.executable:q} -m restudy.pipeline.run.launch {OUT:q} {rule}/{wildcards.key} > {log:q} 2>&1"


wildcard_constraints:
    key="[0-9a-f-]+",


def inputs(stage):
    return lambda wildcards: [ancient(path) for path in SCHEDULE.inputs(stage, wildcards.key)]


def memory(stage):
    return lambda wildcards, attempt: SCHEDULE.memory_mb(stage, wildcards.key, attempt)


def minutes(stage):
    return lambda wildcards, attempt: SCHEDULE.minutes(stage, wildcards.key, attempt)
