"""Shows how far a run has come, by watching its artifacts appear."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from restudy.pipeline.plan.jobs import Job
from restudy.pipeline.store.cache import MANIFEST, Cache

# Between two lines of a log, where a bar cannot be redrawn.
QUIET_SECONDS = 10


@contextmanager
def progress(cache: Cache, jobs: list[Job]) -> Iterator[Callable[[], None]]:
    """Yields a function that brings the display up to date."""
    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    left, printed, line = jobs, time.monotonic(), ""

    def update() -> None:
        nonlocal left, printed, line
        if not console.is_terminal and time.monotonic() - printed < QUIET_SECONDS:
            return
        left = [job for job in left if not (cache.folder(job.artifact) / MANIFEST).exists()]
        running = next((job.title for job in left if cache.log(job.artifact).exists()), "")
        bar.update(task, completed=len(jobs) - len(left), description=running)
        printed, before, line = time.monotonic(), line, f"{len(jobs) - len(left)} of {len(jobs)} jobs done. {running}"
        if not console.is_terminal and line != before:
            print(line.strip(), file=sys.stderr, flush=True)

    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=len(jobs))
        yield update
