"""Runs one job of the saved plan.

A job that fails still leaves an artifact, which holds the cause. So the other jobs go on, and the report
shows the failure in its place.
"""

import time
import traceback
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from restudy.base.errors import StudyError
from restudy.pipeline.plan.fingerprint import code_fingerprint
from restudy.pipeline.plan.jobs import PRESENTATION, Job, Plan
from restudy.pipeline.store.cache import Cache, Manifest


@dataclass(frozen=True)
class Work:
    """What a stage's `run` gets. It writes its files under `output`."""

    job: Job
    cache: Cache
    output: Path

    def input(self, name: str) -> Path:
        return self.cache.folder(self.job.inputs[name])

    def failure(self, name: str) -> str | None:
        manifest = self.cache.manifest(self.job.inputs[name])
        assert manifest is not None
        return None if manifest.has_output else manifest.message


def run_job(cache: Cache, job: Job) -> None:
    inputs = [cache.manifest(artifact) for artifact in job.inputs.values()]
    if None in inputs:
        raise SystemExit("An input of this job is gone from the cache. Run again.")
    troubled = [manifest for manifest in inputs if manifest and manifest.status != "done"]
    shows_failures = job.stage in PRESENTATION and all(
        manifest and manifest.has_output
        for manifest, artifact in zip(inputs, job.inputs.values(), strict=True)
        if artifact.split("/")[0] in PRESENTATION
    )
    if troubled and not shows_failures:
        cause = next(manifest for manifest in troubled if not manifest.has_output)
        return cache.commit(job.artifact, Manifest(cause.status, cause.message))
    start = time.perf_counter()
    with cache.scratch() as output:
        try:
            import_module(job.modules[0]).run(Work(job, cache, output))
        except StudyError as error:
            in_study = job.stage in ("source", "clean", "describe", "report")
            return cache.commit(job.artifact, Manifest("invalid" if in_study else "failed", str(error)))
        except (OSError, MemoryError):
            # Left to the scheduler, which may retry with more memory.
            raise
        except Exception as error:
            traceback.print_exc()
            message = f"An error inside restudy: {error!r}. Please report it, with .cache/logs/{job.artifact}.log."
            return cache.commit(job.artifact, Manifest("failed", message))
        if code_fingerprint(tuple(job.modules)) != job.parts["code"]:
            message = "restudy or one of its libraries is not what it was when the run began. Run again."
            return cache.commit(job.artifact, Manifest("failed", message))
        seconds = round(time.perf_counter() - start, 2)
        return cache.commit(job.artifact, Manifest("partial" if troubled else "done", "", seconds), output)


def run_planned(out: str, artifact: str) -> None:
    cache = Cache(Path(out))
    job = Plan.load(cache).jobs.get(artifact)
    if job is None:
        raise SystemExit("A newer run has replaced this job.")
    run_job(cache, job)
