"""Turns studies into jobs. Each job is named by all that its result depends on."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from restudy.base.errors import StudyError
from restudy.base.files import sha256
from restudy.base.keys import Fault
from restudy.data.locate import Downloads, UnavailableError, Wanted, local_files
from restudy.data.sources import SIMULATORS, OtherData, Simulator, UrlSource
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.registry import ESTIMATORS
from restudy.pipeline.plan.fingerprint import digest
from restudy.pipeline.plan.jobs import Plan
from restudy.pipeline.plan.ledger import Ledger, Ref
from restudy.pipeline.store.cache import Cache
from restudy.pipeline.store.publishing import is_published
from restudy.simulate.run import simulator_options
from restudy.study.columns import source_needs
from restudy.study.exhibits import OfData
from restudy.study.loader import StudyFile
from restudy.study.schema import Experiment

DRAWS_A_JOB = 100
REPLICATIONS_A_JOB = 100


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
        self.ledger = Ledger(file.name, store)
        self.jobs = self.ledger.jobs
        self.results: dict[str, Ref] = {}
        self.wanted: list[Wanted] = []
        self.paths: dict[str, list[Path]] = {}
        self.faults: list[Fault] = []
        self.needs = source_needs(self.study)
        self.clean = cache(self._clean)

    def plan(self) -> None:
        for name in self.study.data:
            self.clean(name)
        for name, model in self.study.models.items():
            self._model(name, model)
        for name in self.study.data:
            self._describe(name)
        for name, experiment in self.study.experiments.items():
            for model_name in experiment.models:
                self._experiment(name, experiment, model_name)
        self._vet()
        self._present()
        if any(job.pending for job in self.jobs.values()):
            self._check_columns()

    def _source(self, name: str) -> Ref:
        source, columns = self.study.data[name].source, sorted(self.needs[name])
        title, variant = f"read {name}", f"-{digest(columns)[:12]}"
        if isinstance(source, Simulator):
            options = simulator_options(source, name, self.study.seed)
            ref = self.ledger.add(
                "source", title, options, {}, (SIMULATORS[source.simulate],), variant, {"columns": columns}
            )
            self.paths[name] = []
            return self.ledger.sized(ref, source.rows * 8 * len(source.columns()))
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
        options = {"files": files, "reading": self.study.reading(name).canonical()}
        ref = self.ledger.add("source", title, options, {}, (), variant, {"columns": columns})
        job = self.jobs[ref.artifact]
        if isinstance(source, UrlSource) and job.pending:
            try:
                self.paths[name] = paths = [self.downloads.locate(source)]
            except UnavailableError as error:
                self.wanted.append(error.wanted)
        job.context["paths"] = [str(path.resolve()) for path in paths]
        cached = self.cache.folder(ref.artifact).glob("*.parquet")
        return self.ledger.sized(ref, sum(path.stat().st_size for path in paths or cached))

    def _clean(self, name: str) -> Ref:
        data = self.study.data[name]
        if isinstance(data.source, OtherData):
            inputs = {"rows": self.clean(data.source.data)}
        else:
            inputs = {"rows": self._source(name)}
            self.results[f"source:{name}"] = inputs["rows"]
        inputs |= {f"index:{index}": self.clean(index) for index in data.indexes()}
        variant = f"-{digest(inputs['rows'].artifact)[:12]}"
        self.results[f"clean:{name}"] = self.ledger.add("clean", f"clean {name}", data.cleaning(), inputs, (), variant)
        return self.results[f"clean:{name}"]

    def _check_columns(self) -> None:
        faults = [fault for name, paths in self.paths.items() for fault in self.file.header_faults(name, paths)]
        self.file.yaml.refuse(self.faults + faults)

    def _model(self, name: str, model: ModelOptions) -> None:
        estimator, data = ESTIMATORS[model.estimator], self.study.data_name(model.data)
        inputs = {"data": self.clean(data)}
        rows = {"where": model.where, "by": model.by}
        inputs["sample"] = self.ledger.add("sample", f"sample of {name}", rows, dict(inputs))
        code = _modules(estimator.options, estimator.fit, estimator.first_step, estimator.draws)
        keys = model.canonical(
            exclude=["label", "data", "diagnostics", "seed", "replications", "intervals", "combinations"]
        )
        if estimator.first_step:
            step = {"function": estimator.first_step, "options": model.first_step(), "by": model.by}
            inputs["first"] = self.ledger.add(
                "probits", f"probits of {name}", step, dict(inputs), _modules(estimator.first_step)
            )
        inference: dict[str, Any] = {"combinations": model.combinations, "intervals": model.intervals}
        rule = {"min_people": self.study.disclosure and self.study.disclosure.min_people}
        shards: dict[str, Ref] = {}
        if model.is_random:
            seed = self.study.seed if model.seed is None else model.seed
            inference |= {"seed": seed, "replications": model.replications or model.usual_replications}
        if model.draws:
            rows_only, title = {key: inputs[key] for key in ("data", "sample")}, f"draws {{}} to {{}} of {name}"
            shards = self.ledger.shards(
                "draws", title, keys | {"seed": seed}, rows_only, code, model.draws, DRAWS_A_JOB
            )
        self.results[f"estimate:{name}"] = self.ledger.add(
            "estimate", f"estimate {name}", keys | inference | rule, inputs | shards, code
        )
        if model.diagnostics and (estimator.diagnose or estimator.curves):
            code += _modules(estimator.diagnose, estimator.curves)
            self.results[f"diagnostics:{name}"] = self.ledger.add(
                "diagnostics", f"diagnose {name}", keys | rule, inputs, code
            )

    def _experiment(self, name: str, experiment: Experiment, model_name: str) -> None:
        study, model = self.study, self.study.models[model_name]
        line = study.ancestry(study.data_name(model.data))
        source, estimator = study.data[line[0]].source, ESTIMATORS[model.estimator]
        assert isinstance(source, Simulator)
        seed = study.seed if model.seed is None else model.seed
        keys = model.canonical(exclude=["label", "data"]) | {
            "seed": seed,
            "diagnostics": model.diagnostics and bool(experiment.tests),
        }
        design = {
            "source": simulator_options(source, line[0], study.seed),
            "cleaning": [study.data[one].cleaning() for one in line],
            "model": keys,
            "curves": bool({"continuity", "placebo", "donut"} & set(experiment.tests)),
        }
        code = _modules(estimator.options, estimator.fit, estimator.first_step, estimator.draws, estimator.diagnose)
        code += _modules(estimator.curves)
        # A replication with a bootstrap inside is many fits, so its jobs take fewer.
        size = REPLICATIONS_A_JOB // (4 if model.is_random else 1)
        title = f"replications {{}} to {{}} of {model_name}"
        shards = self.ledger.shards(
            "replicate", title, design, {}, (*code, SIMULATORS[source.simulate]), experiment.replications, size
        )
        for ref in shards.values():
            self.ledger.sized(ref, source.rows * 8 * len(source.columns()))
        truths = [
            truth.canonical(["model"]) | {"value": study.true_value(truth, model_name)}
            for truth in study.truth
            if model_name in truth.model
        ]
        options = {"replications": experiment.replications, "tests": experiment.tests, "truths": truths}
        self.results[f"experiment:{name}:{model_name}"] = self.ledger.add(
            "experiment", f"{name} with {model_name}", options, shards
        )

    def _describe(self, name: str) -> None:
        queries = {
            query.key
            for exhibit in self.study.report.exhibits.values()
            if isinstance(exhibit, OfData) and self.study.data_name(exhibit.data) == name
            for query in exhibit.queries(self.study.data[name].time)
        }
        if queries:
            options, inputs = {"queries": sorted(queries)}, {"data": self.clean(name)}
            self.results[f"describe:{name}"] = self.ledger.add("describe", f"describe {name}", options, inputs)

    def _vet(self) -> None:
        study = self.study
        if study.disclosure:
            options = {
                "min_people": study.disclosure.min_people,
                "sources": {name: study.ancestry(name)[0] for name in study.data},
                "models": [[name, study.data_name(one.data), one.formula] for name, one in study.models.items()],
            }
            inputs = {name: ref for name, ref in self.results.items() if name.startswith(("clean", "describe", "est"))}
            self.results["vet"] = self.ledger.add("vet", "vet the differences", options, inputs)

    def _present(self) -> None:
        # As text, because here the order of the keys matters: it is the order of columns and exhibits.
        study = {"name": self.file.name, "study": json.dumps(self.study.canonical())}
        history = [
            {"title": job.title, "artifact": job.artifact, "modules": job.modules, "inputs": list(job.inputs.values())}
            for job in self.jobs.values()
        ]
        files = {key: self.jobs[ref.artifact].options.get("files") for key, ref in self.results.items()}
        shown = {
            "tables": self.ledger.add("tables", "tables", study, self.results),
            "figures": self.ledger.add("figures", "figures", study, self.results),
        }
        context = {"jobs": history, "files": {key.split(":")[1]: found for key, found in files.items() if found}}
        shown["report"] = self.ledger.add("report", "report", study, self.results | shown, context=context)
        published = self.ledger.add("publish", "publish", {"name": self.file.name}, shown)
        self.jobs[published.artifact].pending |= not is_published(self.cache.out / self.file.name, published.artifact)


def _modules(*references: str | None) -> tuple[str, ...]:
    return tuple(reference.split(":")[0] for reference in references if reference)
