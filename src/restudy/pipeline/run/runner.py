"""Runs plans through Snakemake, and keeps its machinery out of the user's sight."""

import os
import re
import signal
import sys
import threading
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from restudy.pipeline.plan.batches import batches
from restudy.pipeline.plan.jobs import STAGES, Plan
from restudy.pipeline.run.arguments import snakemake_arguments
from restudy.pipeline.run.progress import progress
from restudy.pipeline.run.warm import warm_process
from restudy.pipeline.store.cache import Cache, Manifest

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_IMPORTED_LATE = {"figures": ("restudy.report.figures.build", "matplotlib.backends.backend_pdf", "fontTools.subset")}
KILLED = "The job was killed, perhaps for want of memory, time or disk space. Run again."


def execute(cache: Cache, plans: list[Plan], cores: int, extra: list[str], lock: int) -> bool:
    """Returns whether Snakemake succeeded. With `extra` arguments, its own messages are shown.

    A job that dies is recorded as failed, and the others then go on. A signal raises KeyboardInterrupt.
    """
    with ExitStack() as stack:
        if not extra:
            stack.enter_context(warm_process(_shared_modules(plans)))
        arguments, fresh = snakemake_arguments(cache.out.resolve(), cores, extra), True
        earlier = {job.artifact: _began(cache, job.artifact) for plan in plans for job in plan.pending}
        while not _supervised(cache, plans, arguments, not extra, fresh, lock):
            if not [plan for plan in plans if _settled(cache, plan, earlier)]:
                return False
            fresh = False
    return True


def complaint(cache: Cache) -> str:
    """The last error in Snakemake's hidden log."""
    lines = (cache.root / "snakemake.log").read_text(errors="replace").splitlines()
    starts = [number for number, line in enumerate(lines) if re.match(r"\w*(Error|Exception)\b", line)]
    return " ".join(line.strip() for line in lines[starts[0] : starts[0] + 3]) if starts else ""


def _shared_modules(plans: list[Plan]) -> list[str]:
    """Those worth importing ahead, by the stage that first needs them."""
    firsts = (plan.jobs[artifacts[0]] for plan in plans for artifacts in plan.batches.values())
    uses = Counter(
        module
        for job in sorted(firsts, key=lambda job: list(STAGES).index(job.stage))
        for module in (*job.modules, *_IMPORTED_LATE.get(job.stage, ()))
    )
    return [module for module, batches in uses.items() if batches > 1 or ".stages." in module]


def _supervised(cache: Cache, plans: list[Plan], arguments: list[str], hidden: bool, fresh: bool, lock: int) -> bool:
    """Snakemake runs in a group of its own, so that it gets each signal once, and ends with this process."""
    sys.stdout.flush()
    watched, held = os.pipe()
    with _signals() as received:
        if (child := os.fork()) == 0:
            os.close(held)
            os.close(lock)
            _snakemake(cache, plans, arguments, hidden, fresh, watched)
        os.close(watched)
        with ExitStack() as stack:
            stack.callback(os.close, held)
            pending = [job for plan in plans for job in plan.pending]
            update = stack.enter_context(progress(cache, pending)) if hidden else lambda: None
            passed = ticks = 0
            while not (ended := os.waitpid(child, os.WNOHANG))[0]:
                if len(received) > passed:
                    passed = len(received)
                    # A first signal lets Snakemake cancel what it has submitted.
                    with suppress(ProcessLookupError):
                        os.killpg(child, signal.SIGINT if passed == 1 else signal.SIGKILL)
                time.sleep(0.02)
                if (ticks := ticks + 1) % 20 == 0:
                    update()
    if received:
        raise KeyboardInterrupt
    return ended[1] == 0


@contextmanager
def _signals() -> Iterator[list[int]]:
    """A signal that the caller chose to ignore, as nohup does, stays ignored."""
    received: list[int] = []
    usual = {number: own for number in _ENDINGS if (own := signal.getsignal(number)) != signal.SIG_IGN}
    for number in usual:
        signal.signal(number, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def _snakemake(
    cache: Cache, plans: list[Plan], arguments: list[str], hidden: bool, fresh: bool, parent: int
) -> NoReturn:
    status: object = 1
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor in (1, 2) if hidden else ():
            os.dup2(
                os.open(cache.root / "snakemake.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND), descriptor
            )
        _find_a_cache_folder(cache)
        from snakemake.cli import main

        from restudy.pipeline.run.scheduling import HANDED_OVER

        HANDED_OVER.plans, HANDED_OVER.is_fresh = plans, fresh
        main(arguments)
        status = 0
    except SystemExit as ending:
        status = ending.code
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(1 if status else 0)


def _end_with(parent: int) -> None:
    os.read(parent, 1)
    os.killpg(0, signal.SIGKILL)


def _find_a_cache_folder(cache: Cache) -> None:
    """Snakemake needs one, and a compute node's home may be absent or read-only."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "snakemake"  # noqa: PTH111
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    if not os.access(usual, os.W_OK):
        os.environ["XDG_CACHE_HOME"] = str(cache.root.resolve() / "home")


def _settled(cache: Cache, plan: Plan, earlier: dict[str, int | None]) -> bool:
    """Records the jobs that began and died as failures, and leaves the rest of the plan to run."""
    crashed = False
    for batch, artifacts in plan.batches.items():
        for artifact in artifacts:
            if cache.manifest(artifact) is None and _began(cache, artifact) not in (None, earlier[artifact]):
                cache.commit(artifact, Manifest("failed", _cause(cache.run_folder(plan.study) / f"{batch}.log")))
                crashed = True
    for job in plan.pending:
        job.pending = cache.manifest(job.artifact) is None
    plan.batches = batches(plan.pending)
    return crashed


def _began(cache: Cache, artifact: str) -> int | None:
    return log.stat().st_mtime_ns if (log := cache.log(artifact)).exists() else None


def _cause(log: Path) -> str:
    lines = log.read_text(errors="replace").strip().splitlines() if log.exists() else []
    return lines[-1] if lines else KILLED
