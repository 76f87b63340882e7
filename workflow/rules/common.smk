import shlex
import sys

from restudy.pipeline.plan.jobs import STAGES
from restudy.pipeline.run.scheduling import Schedule

SCHEDULE = Schedule(config, workflow)
OUT = SCHEDULE.cache.out


def command(module, *words):
    """Jobs run in the interpreter whose libraries were fingerprinted."""
    line = shlex.join([sys.executable, "-m", f"restudy.pipeline.run.{module}", *words, str(OUT)])
    return line.replace("{", "{{").replace("}", "}}")


def batch_inputs(stage):
    return lambda wildcards: SCHEDULE.inputs(wildcards.study, f"{stage}/{wildcards.of}")


def memory(stage):
    return lambda wildcards, attempt: SCHEDULE.memory_mb(wildcards.study, f"{stage}/{wildcards.of}", attempt)


def minutes(stage):
    return lambda wildcards, attempt: SCHEDULE.minutes(wildcards.study, f"{stage}/{wildcards.of}", attempt)


def all_batches(wildcards):
    return SCHEDULE.last_inputs(wildcards.study, lambda: checkpoints.planning.get(study=wildcards.study))
