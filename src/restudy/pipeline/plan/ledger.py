"""Names jobs by fingerprint, and keeps the list of one study's."""

import functools
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from restudy.pipeline.plan.fingerprint import code_fingerprint, digest
from restudy.pipeline.plan.jobs import Job
from restudy.pipeline.store.cache import Cache


@dataclass(frozen=True)
class Ref:
    """`lineage` names an artifact's content apart from which columns it carries.

    Later jobs are named after it, so a new model that reads one more column refits no other.
    """

    artifact: str
    lineage: str
    size: int


class Ledger:
    def __init__(self, study: str, cache: Cache) -> None:
        self.study, self.cache = study, cache
        self.jobs: dict[str, Job] = {}
        self._stored = functools.cache(self._by_lineage)

    def add(
        self,
        stage: str,
        title: str,
        subject: str,
        options: dict[str, Any],
        inputs: dict[str, Ref],
        modules: tuple[str, ...] = (),
        variant: str = "",
        context: dict[str, Any] | None = None,
        effort: int = 1,
    ) -> Ref:
        """`variant` tells apart artifacts of one lineage. Inputs named alike up to a `#` share theirs.

        The `subject` fills the title's braces.
        """
        modules, parts = _fingerprint(stage, options, inputs, modules)
        lineage = digest([stage, parts])
        artifact = f"{stage}/{lineage}{variant}"
        size = max((ref.size for ref in inputs.values()), default=0)
        if artifact not in self.jobs:
            artifacts, pending = {name: ref.artifact for name, ref in inputs.items()}, not self.cache.is_sound(artifact)
            self.jobs[artifact] = Job(
                artifact,
                f"{self.study}: {title.format(subject)}",
                subject,
                list(modules),
                parts,
                options,
                artifacts,
                context or {},
                size,
                effort,
                pending,
            )
        return Ref(artifact, lineage, size)

    def _by_lineage(self, stage: str) -> dict[str, list[str]]:
        found = defaultdict(list)
        for folder in (self.cache.root / stage).glob("*-*-*"):
            found[folder.name.split("-")[0]].append(folder.name)
        return found

    def sized(self, ref: Ref, size: int) -> Ref:
        self.jobs[ref.artifact].size = size
        return replace(ref, size=size)

    def shards(
        self,
        stage: str,
        noun: str,
        subject: str,
        options: dict[str, Any],
        inputs: dict[str, Ref],
        modules: tuple[str, ...],
        total: int,
        size: int,
        effort: int,
        context: dict[str, Any] | None = None,
    ) -> dict[str, Ref]:
        """Jobs of `size` that cover the numbers from 0 to `total`, using every finished one whatever its length."""
        lineage = digest([stage, _fingerprint(stage, options, inputs, modules)[1]])
        names = self._stored(stage).get(lineage, [])
        spans = sorted(tuple(map(int, name.split("-")[1:])) for name in names if self.cache.is_sound(f"{stage}/{name}"))
        finished = {span[0]: span[1] for span in spans}
        shards, start = {}, 0
        while start < total:
            stop = finished.get(start) or min(start + size, total, *(first for first in finished if first > start))
            title, span = f"{noun} {start + 1} to {stop} of {{}}", {"start": start, "stop": stop}
            shards[f"{stage}#{start}"] = self.add(
                stage,
                title,
                subject,
                options,
                inputs,
                modules,
                f"-{start}-{stop}",
                span | (context or {}),
                effort * (stop - start),
            )
            start = stop
        return shards


def _fingerprint(
    stage: str, options: dict[str, Any], inputs: dict[str, Ref], modules: tuple[str, ...]
) -> tuple[tuple[str, ...], dict[str, str]]:
    modules = (f"restudy.pipeline.stages.{stage}", "restudy.pipeline.run.worker", *sorted(set(modules)))
    lineages = {name.split("#")[0]: ref.lineage for name, ref in inputs.items()}
    return modules, {"code": code_fingerprint(modules), "options": digest(options), "inputs": digest(lineages)}
