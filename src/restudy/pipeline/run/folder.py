"""The output folder as a whole: its lock, what it remembers of each study, and its upkeep."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from restudy.base.errors import StudyError
from restudy.base.files import read_json, write_json, write_text
from restudy.pipeline.plan.jobs import STAGES, Job, Plan
from restudy.pipeline.store.cache import PARTS_USED, Cache
from restudy.pipeline.store.index_page import index_path
from restudy.pipeline.store.publishing import withdraw

_REASONS = {
    "code": "restudy's code or a library's version changed",
    "options": "its options or its files changed",
    "inputs": "an input changed",
}


def lock(cache: Cache) -> int:
    """Holds the folder until the returned descriptor closes. The kernel frees the lock of a killed run."""
    try:
        cache.root.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(cache.root / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise StudyError(f"Cannot write to {cache.out}: {error.strerror}. Choose another folder with --out.") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise StudyError(f"Another run is using {cache.out}. Wait for it, or choose another --out.") from None
    except OSError:
        # Some cluster file systems have no locks. Artifacts are still written atomically.
        return descriptor
    shutil.rmtree(cache.root / "scratch", ignore_errors=True)
    return descriptor


def begin(cache: Cache, plan: Plan) -> None:
    """Withdraws the results that the run will replace, so that an interrupted run leaves no older number."""
    cache.root.mkdir(parents=True, exist_ok=True)
    if not (cache.root / ".gitignore").exists():
        write_text(cache.root / ".gitignore", "*\n")
    cache.restrict(plan.mode)
    if plan.last is None or plan.last.pending:
        withdraw(cache, plan.study)
        index_path(cache.out).unlink(missing_ok=True)
    for job in plan.pending:
        cache.revoke(job.artifact)
        cache.log(job.artifact).unlink(missing_ok=True)
    shutil.rmtree(cache.run_folder(plan.study), ignore_errors=True)
    record = {"artifacts": list(plan.jobs), "jobs": {job.title: job.parts for job in plan.jobs.values()}}
    write_json(_record(cache, plan.study), record | ({"waiting": plan.waiting} if plan.waiting else {}))
    plan.save(cache)


def records(cache: Cache) -> dict[str, dict[str, Any]]:
    """Each study's latest plan in this folder."""
    found = {}
    for path in sorted((cache.root / "studies").glob("[!.]*.json")):
        try:
            found[path.stem] = read_json(path)
        except ValueError:
            continue
    return found


def reasons(cache: Cache, plan: Plan) -> Iterator[tuple[Job, str]]:
    """Why each pending job would run."""
    earlier = {title: parts for record in records(cache).values() for title, parts in record["jobs"].items()}
    for job in plan.pending:
        manifest = cache.manifest(job.artifact)
        if manifest and manifest.status != "done":
            yield job, "it, or a job before it, failed last time"
        elif job.title not in earlier:
            yield job, "it is new"
        elif changed := [reason for part, reason in _REASONS.items() if earlier[job.title][part] != job.parts[part]]:
            yield job, "; ".join(changed)
        elif job.stage in ("source", "clean") and not cache.folder(job.artifact).exists():
            yield job, "the study reads other columns, or its output is missing"
        else:
            yield job, "its output is missing or damaged"


def prune(cache: Cache) -> tuple[int, int]:
    """Removes the artifacts that no study's latest run uses. Returns their number and their bytes."""
    used = {artifact for record in records(cache).values() for artifact in record["artifacts"]}
    lists = (cache.folder(artifact) / PARTS_USED for artifact in used)
    used |= {part for path in lists if path.exists() for part in read_json(path)}
    stored = [path for stage in (*STAGES, "part") for path in (cache.root / stage).glob("*") if path.is_dir()]
    unused = [path for path in stored if f"{path.parent.name}/{path.name}" not in used]
    size = sum(file.stat().st_size for path in unused for file in path.rglob("*") if file.is_file())
    for path in unused:
        cache.discard(f"{path.parent.name}/{path.name}")
        cache.log(f"{path.parent.name}/{path.name}").unlink(missing_ok=True)
    return len(unused), size


def _record(cache: Cache, name: str) -> Path:
    return cache.root / "studies" / f"{name}.json"
