"""The jobs of a run, as Snakemake and the workers read them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from restudy.base.files import read_json, write_json
from restudy.pipeline.store.cache import Cache

PRESENTATION = ("vet", "tables", "figures", "report", "publish")
"""Stages that run even when an input failed, to show the failure."""


@dataclass
class Job:
    """`options` enter the fingerprint; `context`, such as where a file lies, changes no result.

    `parts` are the fingerprint's components, kept to tell why a job runs. `size` is its data's, in bytes.
    """

    artifact: str
    title: str
    modules: list[str]
    parts: dict[str, str]
    options: dict[str, Any]
    inputs: dict[str, str]
    context: dict[str, Any] = field(default_factory=dict)
    size: int = 0
    pending: bool = True

    @property
    def stage(self) -> str:
        return self.artifact.split("/")[0]


@dataclass
class Plan:
    """`jobs` come after their inputs. `studies` lists each study's artifacts, the published one last."""

    jobs: dict[str, Job] = field(default_factory=dict)
    studies: dict[str, list[str]] = field(default_factory=dict)
    waiting: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def pending(self) -> list[Job]:
        return [job for job in self.jobs.values() if job.pending]

    def save(self, cache: Cache) -> None:
        write_json(_path(cache), vars(self) | {"jobs": [vars(job) for job in self.jobs.values()]})

    @classmethod
    def load(cls, cache: Cache) -> "Plan":
        stored = read_json(_path(cache))
        return cls(**stored | {"jobs": {job["artifact"]: Job(**job) for job in stored["jobs"]}})


def _path(cache: Cache) -> Path:
    return cache.root / "plan.json"
