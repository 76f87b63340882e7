"""Shows how far a run has come, by watching its artifacts appear."""

import os
import threading
import time

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from restudy.pipeline.plan.jobs import Job
from restudy.pipeline.store.cache import Cache

# Between two lines of a log, where a bar cannot be redrawn.
QUIET_SECONDS = 10


def show_progress(cache: Cache, jobs: list[Job], descriptor: int, finished: threading.Event) -> None:
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with os.fdopen(os.dup(descriptor), "w") as stream:
        console = Console(file=stream)
        hidden = not console.is_terminal
        bar = Progress(
            *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False, disable=hidden
        )
        with bar:
            task, left, printed = bar.add_task("", total=len(jobs)), jobs, time.monotonic()
            while not finished.wait(0.25):
                left = [job for job in left if not cache.folder(job.artifact).exists()]
                running = next((job.title for job in left if cache.log(job.artifact).exists()), "")
                bar.update(task, completed=len(jobs) - len(left), description=running)
                if hidden and time.monotonic() - printed > QUIET_SECONDS:
                    print(f"{len(jobs) - len(left)} of {len(jobs)} jobs done. {running}", file=stream, flush=True)
                    printed = time.monotonic()
