"""The memory and time that a batch asks of a cluster."""

from functools import lru_cache
from math import prod
from pathlib import Path
from typing import Any

from restudy.base.files import read_json
from restudy.pipeline.plan.jobs import Job
from restudy.pipeline.store.cache import Cache

BASE_MB, BASE_MINUTES = 1_000, 15
# The copies that a job may hold: of its data's file, and of its design.
FILE_COPIES, DESIGN_COPIES = 40, 7
# The columns that an estimator adds, and the most that a category can have.
ADDED_COLUMNS, MOST_COLUMNS = 5, 2_000
# One plain regression on this many bytes is allowed a minute.
BYTES_A_MINUTE = 10**7


def memory_mb(cache: Cache, jobs: list[Job]) -> int:
    return (
        BASE_MB + max(max(FILE_COPIES * job.size, DESIGN_COPIES * _design_bytes(cache, job)) for job in jobs) // 10**6
    )


def minutes(cache: Cache, jobs: list[Job]) -> int:
    sizes = (job.effort * max(job.size, _design_bytes(cache, job) // 10, 20_000) for job in jobs)
    return BASE_MINUTES + sum(sizes) // BYTES_A_MINUTE


def _design_bytes(cache: Cache, job: Job) -> int:
    """Known once the data is clean, which it is by the time that the job is submitted."""
    if "design" not in job.context or not (path := cache.folder(job.inputs["data"]) / "about.json").exists():
        return 0
    about = _about(path)

    def width(categorical: bool, columns: list[str]) -> int:
        is_category = categorical or (len(columns) == 1 and columns[0] in about["text"])
        return prod(about["distinct"].get(name, 1) for name in columns) if is_category else 1

    columns = sum(prod(width(*factor) for factor in term) for term in job.context["design"])
    # A procedure adds a ratio a period.
    columns += ADDED_COLUMNS + ("selection" in job.options) * about["distinct"].get(about["time"], 0)
    return 8 * about["rows"] * min(columns, MOST_COLUMNS)


@lru_cache(maxsize=64)
def _about(path: Path) -> dict[str, Any]:
    return read_json(path)
