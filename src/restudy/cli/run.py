"""`restudy run`."""

import os
import sys
from argparse import Namespace

from restudy.base.wording import count
from restudy.data.locate import Wanted
from restudy.pipeline.plan.jobs import Plan
from restudy.pipeline.plan.prepare import load_studies, plan_run
from restudy.pipeline.run.conclusion import conclude
from restudy.pipeline.run.folder import begin, lock, reasons, stage_plan
from restudy.pipeline.store.cache import Cache


def command(options: Namespace) -> int:
    cache = Cache(options.out)
    studies = load_studies(options.studies, dict(options.data))
    if options.dry_run or options.snakemake in (["-n"], ["--dry-run"], ["--dryrun"]):
        _explain(cache, plan_run(cache, studies, may_wait=not options.studies))
        return 0
    descriptor = lock(cache)
    try:
        return _run(cache, plan_run(cache, studies, may_wait=not options.studies), options)
    finally:
        os.close(descriptor)


def _run(cache: Cache, plan: Plan, options: Namespace) -> int:
    stage_plan(cache, plan)
    if not plan.pending and not options.snakemake:
        begin(cache, plan)
        print("Nothing to do: every result is current.")
        return conclude(cache, plan, options.strict)

    from restudy.pipeline.run.runner import execute, settle_crashes

    print(f"Running {len(plan.pending):,} of {count(len(plan.jobs), 'job')}; the rest are cached.", flush=True)
    if not execute(cache, plan, options.cores, options.snakemake) and not settle_crashes(cache, plan):
        where = "above" if options.snakemake else f"in {cache.root / 'snakemake.log'}"
        print(f"The run stopped early; Snakemake's messages are {where}. Finished work is kept.", file=sys.stderr)
        return 1
    # Snakemake's own options may have asked for a graph, or for part of the work.
    if any(cache.manifest(job.artifact) is None for job in plan.pending):
        return 0
    return conclude(cache, plan, options.strict)


def _explain(cache: Cache, plan: Plan) -> None:
    for job, reason in reasons(cache, plan):
        print(f"{job.title} would run: {reason}.")
    for name, study in plan.waiting.items():
        print(f"{name} would wait:", *(Wanted(**file) for file in study["files"]))
    print(f"{len(plan.pending):,} of {count(len(plan.jobs), 'job')} would run.")
