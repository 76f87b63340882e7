"""Turns studies into jobs. Each job is named by all that its result depends on."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from restudy.data.locate import Downloads, UnavailableError, Wanted, local_files
from restudy.data.sources import SIMULATORS, OtherData, Reading, Simulator, UrlSource
from restudy.errors import StudyError
from restudy.estimators.options import ModelOptions
from restudy.estimators.registry import ESTIMATORS
from restudy.files import sha256
from restudy.keys import Fault
from restudy.pipeline.cache import Cache
from restudy.pipeline.fingerprint import code_fingerprint, digest
from restudy.pipeline.plan import Job, Plan
from restudy.pipeline.publishing import is_published
from restudy.simulate.run import simulator_options
from restudy.study.columns import source_needs
from restudy.study.exhibits import OfData
from restudy.study.loader import StudyFile

DRAWS_A_JOB = 100


@dataclass(frozen=True)
class Ref:
    """`lineage` names an artifact's content apart from which columns it carries.

    Later jobs are named after it, so a new model that reads one more column refits no other.
    """

    artifact: str
    lineage: str
    size: int


def make_plan(studies: list[StudyFile], cache: Cache) -> Plan:
    """Changes nothing in the output folder. Downloads what is needed and not cached."""
    plan, downloads, errors = Plan(), Downloads(), []
    for file in studies:
        planner = _StudyPlanner(file, cache, downloads)
        try:
            planner.plan()
        except StudyError as error:
            errors.append(str(error))
        if planner.wanted:
            plan.waiting[file.name] = {"title": file.study.title, "files": list(map(asdict, planner.wanted))}
        else:
            plan.jobs = plan.jobs | planner.jobs | plan.jobs
            plan.studies[file.name] = list(planner.jobs)
    if errors:
        raise StudyError("\n".join(errors))
    return plan


class _StudyPlanner:
    def __init__(self, file: StudyFile, store: Cache, downloads: Downloads) -> None:
        self.file, self.study, self.cache, self.downloads = file, file.study, store, downloads
        self.jobs: dict[str, Job] = {}
        self.results: dict[str, Ref] = {}
        self.wanted: list[Wanted] = []
        self.paths: dict[str, list[Path]] = {}
        self.faults: list[Fault] = []
        self.needs = source_needs(self.study)
        self.clean = cache(self._clean)

    def plan(self) -> None:
        for name in self.study.data:
            self.clean(name)
        if any(job.pending for job in self.jobs.values()):
            self._check_columns()
        for name, model in self.study.models.items():
            self._model(name, model)
        for name in self.study.data:
            self._describe(name)
        self._present()

    def _add(
        self,
        stage: str,
        title: str,
        options: dict[str, Any],
        inputs: dict[str, Ref],
        modules: tuple[str, ...] = (),
        variant: str = "",
        context: dict[str, Any] | None = None,
    ) -> Ref:
        """`variant` tells apart artifacts of one lineage."""
        modules = (f"restudy.pipeline.stages.{stage}", "restudy.pipeline.worker", *sorted(set(modules)))
        lineages = {name.split("#")[0]: ref.lineage for name, ref in inputs.items()}
        parts = {"code": code_fingerprint(modules), "options": digest(options), "inputs": digest(lineages)}
        lineage = digest([stage, parts])
        artifact = f"{stage}/{lineage}{variant}"
        size = max((ref.size for ref in inputs.values()), default=0)
        if artifact not in self.jobs:
            artifacts = {name: ref.artifact for name, ref in inputs.items()}
            pending = not self.cache.is_sound(artifact)
            title = f"{self.file.name}: {title}"
            self.jobs[artifact] = Job(
                artifact, title, list(modules), parts, options, artifacts, context or {}, size, pending
            )
        return Ref(artifact, lineage, size)

    def _source(self, name: str) -> Ref:
        source, columns = self.study.data[name].source, sorted(self.needs[name])
        title, variant = f"read {name}", f"-{digest(columns)[:12]}"
        if isinstance(source, Simulator):
            options = simulator_options(source, name, self.study.seed)
            ref = self._add("source", title, options, {}, (SIMULATORS[source.simulate],), variant, {"columns": columns})
            self.paths[name] = []
            return self._sized(ref, source.rows * 8 * len(source.columns()))
        assert not isinstance(source, OtherData)
        paths: list[Path] = []
        if isinstance(source, UrlSource):
            files = [[source.file_name, source.sha256]]
        else:
            try:
                self.paths[name] = paths = local_files(source, self.file.folder)
                files = [[path.name, sha256(path)] for path in paths]
            except (StudyError, OSError) as error:
                self.faults.append((("data", name, "source"), str(error)))
                files = []
        options = {"files": files, "reading": source.reading() if isinstance(source, Reading) else {}}
        ref = self._add("source", title, options, {}, (), variant, {"columns": columns})
        job = self.jobs[ref.artifact]
        if isinstance(source, UrlSource) and job.pending:
            try:
                self.paths[name] = paths = [self.downloads.locate(source)]
            except UnavailableError as error:
                self.wanted.append(error.wanted)
        job.context["paths"] = [str(path.resolve()) for path in paths]
        cached = self.cache.folder(ref.artifact).glob("*.parquet")
        return self._sized(ref, sum(path.stat().st_size for path in paths or cached))

    def _sized(self, ref: Ref, size: int) -> Ref:
        self.jobs[ref.artifact].size = size
        return replace(ref, size=size)

    def _clean(self, name: str) -> Ref:
        data = self.study.data[name]
        if isinstance(data.source, OtherData):
            inputs = {"rows": self.clean(data.source.data)}
        else:
            inputs = {"rows": self._source(name)}
            self.results[f"source:{name}"] = inputs["rows"]
        inputs |= {f"index:{index}": self.clean(index) for index in data.indexes()}
        variant = f"-{digest(inputs['rows'].artifact)[:12]}"
        self.results[f"clean:{name}"] = self._add("clean", f"clean {name}", data.cleaning(), inputs, (), variant)
        return self.results[f"clean:{name}"]

    def _check_columns(self) -> None:
        faults = [fault for name, paths in self.paths.items() for fault in self.file.header_faults(name, paths)]
        self.file.yaml.refuse(self.faults + faults)

    def _model(self, name: str, model: ModelOptions) -> None:
        estimator, data = ESTIMATORS[model.estimator], self.study.data_name(model.data)
        inputs = {"data": self.clean(data)}
        rows = {"where": model.where, "by": model.by}
        inputs["sample"] = self._add("sample", f"sample of {name}", rows, dict(inputs))
        code = _modules(estimator.options, estimator.fit, estimator.first_step, estimator.draws)
        keys = model.canonical(
            exclude=["label", "data", "diagnostics", "seed", "replications", "intervals", "combinations"]
        )
        if estimator.first_step:
            step = {"function": estimator.first_step, "options": model.first_step(), "by": model.by}
            inputs["first"] = self._add(
                "probits", f"probits of {name}", step, dict(inputs), _modules(estimator.first_step)
            )
        inference: dict[str, Any] = {"combinations": model.combinations, "intervals": model.intervals}
        shards: dict[str, Ref] = {}
        if model.is_random:
            seed = self.study.seed if model.seed is None else model.seed
            inference |= {"seed": seed, "replications": model.replications or model.usual_replications}
        if model.draws:
            shards = self._draws(name, keys | {"seed": inference["seed"]}, inputs, code, model.draws)
        self.results[f"estimate:{name}"] = self._add(
            "estimate", f"estimate {name}", keys | inference, inputs | shards, code
        )
        if model.diagnostics and (estimator.diagnose or estimator.curves):
            code += _modules(estimator.diagnose, estimator.curves)
            self.results[f"diagnostics:{name}"] = self._add("diagnostics", f"diagnose {name}", keys, inputs, code)

    def _draws(
        self, name: str, keys: dict[str, Any], inputs: dict[str, Ref], code: tuple[str, ...], total: int
    ) -> dict[str, Ref]:
        """Jobs that cover the draws from 0 to `total`, using every finished one whatever its length."""
        inputs = {key: inputs[key] for key in ("data", "sample")}
        probe = self._add("draws", "", keys, inputs, code)
        del self.jobs[probe.artifact]
        folders = (self.cache.root / "draws").glob(f"{probe.lineage}-*")
        spans = [tuple(map(int, f.name.split("-")[1:])) for f in folders if self.cache.is_sound(f"draws/{f.name}")]
        finished = {span[0]: span[1] for span in sorted(spans)}
        shards, start = {}, 0
        while start < total:
            stop = finished.get(start) or min(start + DRAWS_A_JOB, total, *(one for one in finished if one > start))
            title, context = f"draws {start + 1} to {stop} of {name}", {"start": start, "stop": stop}
            shards[f"draws#{start}"] = self._add("draws", title, keys, inputs, code, f"-{start}-{stop}", context)
            start = stop
        return shards

    def _describe(self, name: str) -> None:
        queries = {
            query.key
            for exhibit in self.study.report.exhibits.values()
            if isinstance(exhibit, OfData) and self.study.data_name(exhibit.data) == name
            for query in exhibit.queries(self.study.data[name].time)
        }
        if queries:
            options, inputs = {"queries": sorted(queries)}, {"data": self.clean(name)}
            self.results[f"describe:{name}"] = self._add("describe", f"describe {name}", options, inputs)

    def _present(self) -> None:
        # As text, because here the order of the keys matters: it is the order of columns and exhibits.
        study = {"name": self.file.name, "study": json.dumps(self.study.canonical())}
        history = [{"title": job.title, "artifact": job.artifact, "modules": job.modules} for job in self.jobs.values()]
        files = {key: self.jobs[ref.artifact].options.get("files") for key, ref in self.results.items()}
        shown = {
            "tables": self._add("tables", "tables", study, self.results),
            "figures": self._add("figures", "figures", study, self.results),
        }
        context = {"jobs": history, "files": {key.split(":")[1]: found for key, found in files.items() if found}}
        shown["report"] = self._add("report", "report", study, self.results | shown, context=context)
        published = self._add("publish", "publish", {"name": self.file.name}, shown)
        self.jobs[published.artifact].pending |= not is_published(self.cache.out / self.file.name, published.artifact)


def _modules(*references: str | None) -> tuple[str, ...]:
    return tuple(reference.split(":")[0] for reference in references if reference)
