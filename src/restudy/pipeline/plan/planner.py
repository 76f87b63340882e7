"""Turns studies into jobs. Each job is named by all that its result depends on."""

import json
from dataclasses import asdict
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

from restudy.base.errors import StudyError
from restudy.base.files import sha256, shared_mode
from restudy.base.keys import Fault
from restudy.data.locate import Downloads, UnavailableError, Wanted, local_files
from restudy.data.sources import SIMULATORS, FileSource, OtherData, Simulator, UrlSource
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.registry import ESTIMATORS
from restudy.pipeline.plan.batches import FIT, FULL_BATCH, batches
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
FIGURES_A_JOB, MOST_FIGURE_JOBS = 16, 4


def make_plan(file: StudyFile, cache: Cache, downloads: Downloads, checked: bool = True) -> Plan:
    """Changes nothing in the output folder. Downloads what is needed and not cached.

    Unless it is `checked`, data that is absent or lacks a column is let pass: such a plan is only to be shown.
    """
    planner = _StudyPlanner(file, cache, downloads)
    planner.plan()
    if checked and any(job.pending for job in planner.jobs.values()):
        planner.check_columns()
    if planner.wanted:
        return Plan(file.name, waiting={"title": file.study.title, "files": list(map(asdict, planner.wanted))})
    own = [
        path
        for name, paths in planner.paths.items()
        if isinstance(file.study.data[name].source, FileSource)
        for path in paths
    ]
    plan = Plan(file.name, planner.jobs, mode=0o700 if file.study.disclosure else shared_mode(own))
    plan.batches = batches(plan.pending)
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

    def _source(self, name: str) -> Ref:
        source, columns = self.study.data[name].source, sorted(self.needs[name])
        variant = f"-{digest(columns)[:12]}"
        if isinstance(source, Simulator):
            options = simulator_options(source, name, self.study.seed)
            ref = self.ledger.add(
                "source", "read {}", name, options, {}, (SIMULATORS[source.simulate],), variant, {"columns": columns}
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
        ref = self.ledger.add("source", "read {}", name, options, {}, (), variant, {"columns": columns})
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
        self.results[f"clean:{name}"] = self.ledger.add("clean", "clean {}", name, data.cleaning(), inputs, (), variant)
        return self.results[f"clean:{name}"]

    def check_columns(self) -> None:
        faults = [fault for name, paths in self.paths.items() for fault in self.file.header_faults(name, paths)]
        self.file.yaml.refuse(self.faults + faults)

    def _model(self, name: str, model: ModelOptions) -> None:
        estimator, data = ESTIMATORS[model.estimator], self.study.data_name(model.data)
        inputs = {"data": self.clean(data)}
        rows = {"where": model.where, "by": model.by}
        inputs["sample"] = self.ledger.add("sample", "sample of {}", name, rows, dict(inputs))
        code = _modules(estimator.options, estimator.fit, estimator.first_step, estimator.draws)
        keys = model.canonical(
            exclude=["label", "data", "diagnostics", "seed", "replications", "intervals", "combinations", "tests"]
        )
        design = {"design": _design(model)}
        if estimator.first_step:
            step = {"function": estimator.first_step, "options": model.first_step(), "by": model.by}
            inputs["first"] = self.ledger.add(
                "probits", "probits of {}", name, step, dict(inputs), _modules(estimator.first_step), context=design
            )
        own = model.hypotheses(joint=False)
        inference: dict[str, Any] = {"combinations": own.combinations, "tests": own.tests, "intervals": model.intervals}
        rule = {"min_people": self.study.disclosure and self.study.disclosure.min_people}
        shards: dict[str, Ref] = {}
        effort = _effort(model)
        seed = self.study.seed if model.seed is None else model.seed
        if model.is_random:
            inference |= {"seed": seed, "replications": model.replications or model.usual_replications}
        if model.draws:
            rows_only, seeded = {key: inputs[key] for key in ("data", "sample")}, keys | {"seed": seed}
            shards = self.ledger.shards(
                "draws", "draws", name, seeded, rows_only, code, model.draws, DRAWS_A_JOB, effort, design
            )
        self.results[f"estimate:{name}"] = self.ledger.add(
            "estimate", "estimate {}", name, keys | inference | rule, inputs | shards, code, "", design, effort
        )
        if model.diagnostics and (estimator.diagnose or estimator.curves):
            code += _modules(estimator.diagnose, estimator.curves)
            self.results[f"diagnostics:{name}"] = self.ledger.add(
                "diagnostics", "diagnose {}", name, keys | rule, inputs, code, "", design, effort
            )
        if model.other_models():
            self._joint(name, model, inputs["data"], seed)
        self._hints(name, model, inputs, code)

    def _joint(self, name: str, model: ModelOptions, data: Ref, seed: int) -> None:
        others = {other: self.study.models[other] for other in model.other_models()}
        models, unused = [model, *others.values()], ["label", "data", "diagnostics"]
        options = {
            "model": model.hypotheses(joint=True).canonical(unused) | {"seed": seed},
            "others": {other: one.canonical([*unused, "combinations", "tests"]) for other, one in others.items()},
        }
        estimators = [ESTIMATORS[one.estimator] for one in models]
        code = _modules(*(part for one in estimators for part in (one.options, one.fit, one.first_step)))
        draws = 1 if all(one.family == "linear" and not (one.draws or one.first_step()) for one in models) else 500
        context, effort = (
            {"design": [term for one in models for term in _design(one)]},
            draws * sum(map(_effort, models)),
        )
        self.results[f"joint:{name}"] = self.ledger.add(
            "joint", "relate {} to other models", name, options, {"data": data}, code, "", context, effort
        )

    def _hints(self, name: str, model: ModelOptions, inputs: dict[str, Ref], code: tuple[str, ...]) -> None:
        entries = [entry for entry in self.study.published if entry.model == name]
        if all(entry.explanation for entry in entries) or self.study.is_synthetic(self.study.data_name(model.data)):
            return
        results = {kind: ref for kind in ("estimate", "diagnostics") if (ref := self.results.get(f"{kind}:{name}"))}
        options = {
            "model": model.hypotheses(joint=False).canonical(["label", "data"]),
            "published": [entry.canonical(["source"]) for entry in entries],
        }
        self.results[f"hints:{name}"] = self.ledger.add(
            "hints",
            "explain the differences of {}",
            name,
            options,
            inputs | results,
            code,
            "",
            {"design": _design(model)},
            _effort(model),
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
        code, effort = (*code, SIMULATORS[source.simulate]), _effort(model) * (1 + model.draws)
        shards = self.ledger.shards(
            "replicate", "replications", model_name, design, {}, code, experiment.replications, size, effort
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
            "experiment", f"{name} with {{}}", model_name, options, shards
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
            self.results[f"describe:{name}"] = self.ledger.add("describe", "describe {}", name, options, inputs)

    def _vet(self) -> None:
        study = self.study
        if study.disclosure:
            options = {
                "min_people": study.disclosure.min_people,
                "sources": {name: study.ancestry(name)[0] for name in study.data},
                "models": [[name, study.data_name(one.data), one.formula] for name, one in study.models.items()],
            }
            inputs = {name: ref for name, ref in self.results.items() if name.startswith(("clean", "describe", "est"))}
            self.results["vet"] = self.ledger.add("vet", "vet the differences", "all", options, inputs)

    def _present(self) -> None:
        # As text, because here the order of the keys matters: it is the order of columns and exhibits.
        study = {"name": self.file.name, "study": json.dumps(self.study.canonical())}
        history = [
            {"title": job.title, "artifact": job.artifact, "modules": job.modules, "inputs": list(job.inputs.values())}
            for job in self.jobs.values()
        ]
        files = {key: self.jobs[ref.artifact].options.get("files") for key, ref in self.results.items()}
        shown = {"tables": self.ledger.add("tables", "tables", "all", study, self.results)}
        # Most models get a figure by themselves. With few figures, matplotlib's start would cost more than it saves.
        figures = sum(one.is_figure for one in self.study.report.exhibits.values())
        figures += len(self.study.models) * self.study.report.automatic
        parts = min(ceil(figures / FIGURES_A_JOB) * 2, MOST_FIGURE_JOBS) if figures > 3 else 1
        for part in range(parts):
            title = "figures" if parts == 1 else f"figures, part {part + 1}"
            options, alone = study | {"part": part, "parts": parts}, round(FULL_BATCH / FIT)
            shown[f"figures:{part}"] = self.ledger.add(
                "figures", title, f"{part + 1}_of_{parts}", options, self.results, effort=alone
            )
        context = {"jobs": history, "files": {key.split(":")[1]: found for key, found in files.items() if found}}
        shown["report"] = self.ledger.add("report", "report", "all", study, self.results | shown, context=context)
        published = self.ledger.add("publish", "publish", "all", {"name": self.file.name}, shown)
        self.jobs[published.artifact].pending |= not is_published(self.cache.out / self.file.name, published.artifact)


def _effort(model: ModelOptions) -> int:
    return ESTIMATORS[model.estimator].effort * max(len(getattr(model, "quantiles", ())), 1)


def _design(model: ModelOptions) -> list[list[tuple[bool, tuple[str, ...]]]]:
    """Each term's factors: whether it is a category, and its columns. The data then tells the design's width."""
    return [[(factor.categorical, factor.expression.columns) for factor in term] for term in model.widening_terms()]


def _modules(*references: str | None) -> tuple[str, ...]:
    return tuple(reference.split(":")[0] for reference in references if reference)
