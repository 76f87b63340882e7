"""Runs a plan's pending jobs through Snakemake, and keeps its machinery out of the user's sight."""

import os
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

from restudy.base.paths import WORKFLOW
from restudy.pipeline.plan.jobs import Job, Plan
from restudy.pipeline.run.progress import show_progress
from restudy.pipeline.run.warm import warm_process
from restudy.pipeline.store.cache import Cache, Manifest


def execute(cache: Cache, plan: Plan, cores: int, extra: list[str]) -> bool:
    """Returns whether Snakemake succeeded. With `extra` arguments, its own messages are shown."""
    out = cache.out.resolve()
    arguments = [
        *("jobs", "--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(out)),
        # With another executor, --cores would cap the whole cluster.
        *("--local-cores" if _leaves_this_machine(extra) else "--cores", str(cores)),
        *("--workflow-profile", str(WORKFLOW / "profiles" / "default")),
        *("--config", "planned=True", "out=."),
        *_with_bundled_profile(extra),
    ]
    with ExitStack() as stack:
        if not extra:
            terminal = stack.enter_context(_output_to(out / ".cache" / "snakemake.log"))
            shared = Counter(module for job in plan.pending for module in job.modules)
            stack.enter_context(warm_process([module for module, jobs in shared.items() if jobs > 1]))
            finished = threading.Event()
            watcher = threading.Thread(target=show_progress, args=(Cache(out), plan.pending, terminal, finished))
            watcher.start()
            stack.callback(watcher.join)
            stack.callback(finished.set)
        stack.enter_context(chdir(Path.cwd()))
        return _snakemake(arguments)


def _snakemake(arguments: list[str]) -> bool:
    # In this process, so that killing restudy leaves no scheduler behind to disturb the next run.
    from snakemake.cli import main

    try:
        main(arguments)
    except SystemExit as ending:
        return not ending.code
    return True


def _leaves_this_machine(extra: list[str]) -> bool:
    return any(word.split("=")[0] in ("--profile", "--executor", "-e") for word in extra) and "local" not in extra


def _with_bundled_profile(extra: list[str]) -> list[str]:
    """`--profile slurm` names ours, unless the user has a folder of that name."""
    bundled = {path.name: str(path) for path in (WORKFLOW / "profiles").iterdir() if not Path(path.name).exists()}
    return [
        bundled.get(word, word) if before == "--profile" else word
        for before, word in zip(["", *extra], extra, strict=False)
    ]


@contextmanager
def _output_to(log: Path) -> Iterator[int]:
    """Sends this process's output to `log`, and yields a descriptor of the real standard error."""
    sys.stdout.flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    with log.open("w") as stream:
        for descriptor in saved:
            os.dup2(stream.fileno(), descriptor)
    try:
        yield saved[2]
    finally:
        try:
            sys.stdout.flush()
        finally:
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)


def settle_crashes(cache: Cache, plan: Plan) -> bool:
    """Records the jobs that died as failures, and finishes the reports that waited for them.

    Returns False if the run stopped for another reason, such as an interruption.
    """
    unfinished = [job for job in plan.pending if cache.manifest(job.artifact) is None]
    stopped = {job.artifact for job in unfinished}
    crashed = [job for job in unfinished if not stopped & set(job.inputs.values())]
    if not crashed or not all(cache.log(job.artifact).exists() for job in crashed):
        return False
    for job in unfinished:
        if job not in crashed:
            cache.log(job.artifact).parent.mkdir(parents=True, exist_ok=True)
            with cache.log(job.artifact).open("w") as log:
                command = [sys.executable, "-m", "restudy.pipeline.run.launch", str(cache.out), job.artifact]
                subprocess.run(command, stdout=log, stderr=log, check=False)
        if cache.manifest(job.artifact) is None:
            cache.commit(job.artifact, Manifest("failed", _cause(cache, job)))
    return True


def _cause(cache: Cache, job: Job) -> str:
    lines = cache.log(job.artifact).read_text(errors="replace").strip().splitlines()
    return lines[-1] if lines else "The job was killed, perhaps for want of memory, time or disk space. Run again."
