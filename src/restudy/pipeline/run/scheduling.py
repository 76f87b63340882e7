"""What the Snakefile needs to know: the plan, and each job's inputs and resources."""

import sys
from pathlib import Path
from typing import Any

from restudy.base.errors import StudyError
from restudy.pipeline.plan.jobs import Job, Plan
from restudy.pipeline.run.folder import begin, lock, stage_plan
from restudy.pipeline.store.cache import MANIFEST, Cache

BASE_MEMORY_MB = 1_000
# Copies of its data that a job may hold: dummies, person means and ratios widen a design several times.
MEMORY_FACTOR = 40


class Schedule:
    def __init__(self, config: dict[str, Any], is_main_process: bool) -> None:
        """Plans the run, unless `restudy run` or the process that submitted this job already has."""
        self.cache = Cache(Path(config.get("out", "results")))
        if config.get("planned") or not is_main_process:
            self.plan = Plan.load(self.cache)
            return

        from restudy.pipeline.plan.prepare import load_studies, plan_run
        from restudy.study.loader import default_studies

        names = config.get("studies") or []
        names = [names] if isinstance(names, str) else list(names)
        try:
            studies = load_studies(names)
            lock(self.cache)
            self.plan = plan_run(self.cache, studies, may_wait=names in ([], default_studies()))
        except StudyError as error:
            print(error, file=sys.stderr)
            raise SystemExit(2) from None
        stage_plan(self.cache, self.plan)

    def begin(self) -> None:
        begin(self.cache, self.plan)

    def output(self, stage: str) -> str:
        return str(self.cache.folder(f"{stage}/{{key}}") / MANIFEST)

    def log(self, stage: str) -> str:
        return str(self.cache.log(f"{stage}/{{key}}"))

    def targets(self) -> list[str]:
        """Every artifact, so that a damaged one is rebuilt even when the report that came from it is sound."""
        return [self._manifest(artifact) for artifact in self.plan.jobs]

    def inputs(self, stage: str, key: str) -> list[str]:
        """A finished job does not wait for an input that is being rebuilt: its name proves that it is current."""
        job = self._job(stage, key)
        needed = [artifact for artifact in job.inputs.values() if job.pending or not self.plan.jobs[artifact].pending]
        return [self._manifest(artifact) for artifact in dict.fromkeys(needed)]

    def memory_mb(self, stage: str, key: str, attempt: int) -> int:
        """Doubles with each retry."""
        return (BASE_MEMORY_MB + MEMORY_FACTOR * self._job(stage, key).size // 10**6) * 2 ** (attempt - 1)

    def minutes(self, stage: str, key: str, attempt: int) -> int:
        job = self._job(stage, key)
        fits = job.context.get("stop", 1) - job.context.get("start", 0)
        # A replication of a bootstrapped model is many fits.
        fits *= job.options.get("model", {}).get("replications", 1)
        return (15 + fits * job.size // 10**7) * 2 ** (attempt - 1)

    def _job(self, stage: str, key: str) -> Job:
        return self.plan.jobs[f"{stage}/{key}"]

    def _manifest(self, artifact: str) -> str:
        return str(self.cache.folder(artifact) / MANIFEST)
