"""Checks that every name in a study points at something."""

import re
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from restudy.base.errors import StudyError
from restudy.base.glossary import CHECKS, OTHER_EQUATIONS, SELECTION_TESTS, STATISTICS
from restudy.base.keys import Fault, Location
from restudy.base.wording import listing, suggest
from restudy.data.sources import Simulator
from restudy.data.steps.column_options import Predict
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.registry import ESTIMATORS
from restudy.language.formula import term_name
from restudy.language.spelling import LEVEL, spelled
from restudy.study.exhibits import (
    Attrition,
    Descriptives,
    Estimates,
    Exhibit,
    OfData,
    OfExperiment,
    OfModels,
    OfTerms,
    QuantileTests,
    Statistics,
    Tabulation,
    Trends,
)
from restudy.study.indicators import indicator_faults
from restudy.study.published import Published
from restudy.study.quotations import parse_quotation, references_in
from restudy.study.schema import Experiment, Study

_RD = ["rd", "rd_parametric", "rd_honest"]
_BY_QUANTILE = [name for name, estimator in ESTIMATORS.items() if ".quantile." in estimator.options]
_SERVED: dict[str, Sequence[str]] = {
    **dict.fromkeys(("rd_plot", "rd_sensitivity", "rd_sensitivity_plot", "rd_checks"), _RD),
    **dict.fromkeys(("quantile_plot", "quantile_tests"), _BY_QUANTILE),
    **dict.fromkeys(("overlap", "overlap_plot"), ("qte",)),
    "density_plot": [*_RD, "rd_density"],
    "quantile_lines": ["qr"],
    "event_plot": ["did"],
}
_OF_INSTRUMENTS = (
    *("first_stage", "n_instruments", "partial_r2", "shea", "sanderson", "effective_f", "cragg", "stock_yogo"),
    *("kleibergen", "sargan", "overid", "hansen", "anderson_rubin", "hausman_endogeneity"),
)
_OF_SELECTION = ("selection_wald", "selection:", "std_error_")
TERM_KINDS = {"regressors": "regressor", "dummies": "dummy", "means": "mean", "ratios": "correction"}


def data_faults(study: Study) -> list[Fault]:
    """Faults that leave the data sets without an order. Nothing else can be checked until they are mended."""
    faults: list[Fault] = [] if study.data else [(("data",), "A study needs at least one data set.")]
    for name, data in study.data.items():
        for feeder in study.feeders(data):
            faults += _unknown(("data", name), "data set", feeder, study.data)
    try:
        TopologicalSorter({name: study.feeders(data) for name, data in study.data.items()}).prepare()
    except CycleError as error:
        faults.append((("data",), f"{listing(sorted(set(error.args[1])))} would be built from itself."))
    return faults


def reference_faults(study: Study) -> Iterator[Fault]:
    for name, model in study.models.items():
        faults = _data_choice(study, ("models", name), model.data)
        if not faults:
            faults = [(("models", name, *key), text) for key, text in _model_faults(study, model)]
        yield from faults
    for name, data in study.data.items():
        for position, step in data.predictions().items():
            yield from _prediction_faults(study, ("data", name, "steps", position - 1, "predict"), step)
    yield from _anonymity_faults(study)
    for name, exhibit in study.report.exhibits.items():
        yield from exhibit_faults(study, ("report", "exhibits", name), exhibit)
    for position, entry in enumerate(study.published):
        yield from _published_faults(study, ("published", position), entry)
    for position, truth in enumerate(study.truth):
        for name in truth.model:
            yield from _unknown(("truth", position, "model"), "model", name, study.models)
            if name in study.models and (data_name := study.data_name(study.models[name].data)) in study.data:
                yield from _term_faults(("truth", position, "term"), [study.models[name]], truth.term, None)
                if isinstance(study.origin(data_name), Simulator) and study.true_value(truth, name) is None:
                    yield ("truth", position, "value"), "Give a number, or a numeric parameter of the simulator."
    for name, experiment in study.experiments.items():
        yield from _experiment_faults(study, ("experiments", name), experiment)
    yield from _prose_faults(study, ("report", "summary"), study.report.summary or "")
    for title, text in study.report.sections.items():
        yield from _prose_faults(study, ("report", "sections", title), text)
    for kind, names in (("data", study.data), ("models", study.models), ("report", study.report.exhibits)):
        folded = [name.casefold() for name in names]
        if alike := [name for name in names if folded.count(name.casefold()) > 1]:
            yield (kind,), f"{listing(alike)} differ only in letter case, so their files could clash. Rename one."


def _model_faults(study: Study, model: ModelOptions) -> list[Fault]:
    own = study.data_name(model.data)
    data = study.data[own]
    faults = model.panel_conflicts(data.id, data.time)
    if model.other_models():
        alike = {other: one for other, one in study.models.items() if study.data_name(one.data) == own}
        faults += model.joint_conflicts(alike, data.id)
    if study.disclosure and model.repeats_rows:
        text = "`disclosure` would count a row's copies as people. Remove this key: the estimates stay the same."
        faults.append((("weight_type",), text))
    return faults


def _prediction_faults(study: Study, place: Location, step: Predict) -> list[Fault]:
    if step.model not in study.models:
        return _unknown((*place, "model"), "model", step.model, study.models)
    name, model = str(place[1]), study.models[step.model]
    *earlier, _ = study.ancestry(name)
    if (fitted_on := study.data_name(model.data)) not in earlier:
        text = f"A data set takes columns from a model of one that it is built from. Give '{step.model}' such a `data`"
        return [((*place, "model"), f"{text}, or predict in a data set built from its own, and merge that.")]
    between = [one for data in earlier[earlier.index(fitted_on) + 1 :] for one in study.data[data].steps]
    if any(one.renumbers for one in (*between, *study.data[name].steps[: int(place[3])])):
        return [(place, f"The rows are no longer those of {fitted_on}. Predict before the step that rearranges them.")]
    if set(step.columns.values()) == {"sample"}:
        return []
    if not model.predicts:
        return [((*place, "columns"), f"{model.estimator} has no fitted values. It gives only its `sample`.")]
    quantiles = getattr(model, "quantiles", [None])
    if step.quantile not in quantiles and (step.quantile or len(quantiles) > 1):
        text = f"Give one `quantile` of the model's: {listing(quantiles, 9)}."
        return [(place, text if quantiles[0] else "The model has no quantiles. Remove `quantile`.")]
    return []


def _anonymity_faults(study: Study) -> Iterator[Fault]:
    """Without an `id`, a disclosure rule takes each row for a person."""
    shown = [*study.models.values(), *(one for one in study.report.exhibits.values() if isinstance(one, OfData))]
    for name in (
        {study.data_name(getattr(one, "data", None)) for one in shown} & study.data.keys() if study.disclosure else ()
    ):
        if not study.data[name].id and any(
            step.renumbers for one in study.ancestry(name) for step in study.data[one].steps
        ):
            yield ("data", name), "After its steps, one person may have several rows. `disclosure` needs its `id`."


def statistic_faults(study: Study) -> Iterator[Fault]:
    """Statistics that their model never has. A run goes on, and reports them as absent."""

    def lacking(place: Location, name: str, statistic: str | None) -> list[Fault]:
        own = study.models[name].statistics()
        if statistic not in STATISTICS or statistic in own:
            return []
        hint = f"It has {listing(known for known in STATISTICS if known in own)}."
        return [(place, f"With its keys, the model '{name}' has no statistic '{statistic}'. {hint}")]

    for position, entry in enumerate(study.published):
        if entry.model and not entry.explanation:
            yield from lacking(("published", position, "statistic"), entry.model, entry.statistic)
    texts: dict[Location, str] = {("report", "sections", title): text for title, text in study.report.sections.items()}
    for place, text in (texts | {("report", "summary"): study.report.summary or ""}).items():
        for quoted in (parse_quotation(one, study.models, study.report.exhibits) for one in references_in(text)):
            if quoted.model and quoted.name not in study.models[quoted.model].names():
                yield from lacking(place, quoted.model, quoted.name)
    listed: dict[Location, tuple[list[str], list[str]]] = {
        ("experiments", name, "tests"): (one.models, one.tests) for name, one in study.experiments.items()
    }
    for name, exhibit in study.report.exhibits.items():
        if isinstance(exhibit, Estimates | Statistics):
            listed["report", "exhibits", name, "statistics"] = (
                exhibit.models,
                [one.removesuffix(".p_value") for one in exhibit.statistics or ()],
            )
    for place, (models, statistics) in listed.items():
        for faults in ([lacking(place, model, statistic) for model in models] for statistic in statistics):
            yield from faults[0] if all(faults) else ()


def _experiment_faults(study: Study, place: Location, experiment: Experiment) -> Iterator[Fault]:
    for test in experiment.tests:
        yield from _unknown((*place, "tests"), "statistic", test, STATISTICS | CHECKS)
    for name in experiment.models:
        yield from _unknown((*place, "models"), "model", name, study.models)
        if name in study.models and (data := study.data_name(study.models[name].data)) in study.data:
            if not isinstance(study.origin(data), Simulator) or any(
                study.data[one].others() or study.data[one].predictions() for one in study.ancestry(data)
            ):
                yield (*place, "models"), f"The data of '{name}' must come from a simulator alone, to be drawn again."
            elif study.models[name].other_models():
                yield (*place, "models"), f"An experiment fits one model at a time, and '{name}' uses others."
            elif not experiment.tests and not any(name in truth.model for truth in study.truth):
                yield (
                    (*place, "models"),
                    f"There is nothing to measure for '{name}'. Give it a `truth`, or name `tests`.",
                )


def _prose_faults(study: Study, place: Location, text: str) -> Iterator[Fault]:
    try:
        references = list(references_in(text))
    except StudyError as error:
        references = []
        yield place, str(error)
    for reference in references:
        try:
            quoted = parse_quotation(reference, study.models, study.report.exhibits)
        except StudyError as error:
            yield place, str(error)
            continue
        if quoted.model:
            model = study.models[quoted.model]
            faults = _term_faults(place, [model], quoted.name, quoted.equation)
            statistic = quoted.name if quoted.name in STATISTICS and (faults or quoted.equation) else None
            problems = [_misdirection(model, quoted.group, quoted.quantile, statistic, quoted.equation)]
            problems += [message for _, message in faults if not statistic]
            yield from ((place, f"In {{{{{reference}}}}}: {problem}") for problem in problems if problem)


def _unknown(place: Location, kind: str, name: str, known: Iterable[str]) -> list[Fault]:
    return [] if name in known else [(place, f"There is no {kind} '{name}'. {suggest(name, known)}")]


def _data_choice(study: Study, place: Location, given: str | None) -> list[Fault]:
    if given is None and study.default_data() is None:
        return [(place, f"Say which data set to use with `data`: {listing(study.data)}.")]
    return _unknown((*place, "data"), "data set", study.data_name(given), study.data)


def exhibit_faults(study: Study, place: Location, exhibit: Exhibit) -> Iterator[Fault]:
    names = exhibit.models if isinstance(exhibit, OfModels | Attrition) else []
    unknown = [fault for name in names for fault in _unknown((*place, "models"), "model", name, study.models)]
    yield from unknown
    for name in names if not unknown and exhibit.type in _SERVED else ():
        if study.models[name].estimator not in _SERVED[exhibit.type]:
            served = listing(_SERVED[exhibit.type])
            yield (*place, "models"), f"{exhibit.type} is for {served}, and '{name}' is {study.models[name].estimator}."
    if isinstance(exhibit, OfExperiment):
        yield from _unknown((*place, "experiment"), "experiment", exhibit.experiment, study.experiments)
    if isinstance(exhibit, OfData | Attrition):
        yield from _data_choice(study, place, exhibit.data)
    if study.disclosure and exhibit.type in ("scatter", "binned_scatter", "density"):
        yield (
            place,
            f"A {exhibit.type} can give single rows away, which `disclosure` forbids. Use a histogram, or trends.",
        )
    for label, part in exhibit.parts().items() if isinstance(exhibit, Estimates) and not unknown else ():
        yield from (
            exhibit_faults(
                study, (*place, "panels", label), part.model_copy(update={"panels": {}, "indicators": False})
            )
            if label
            else ()
        )
    if isinstance(exhibit, Estimates):
        yield from indicator_faults(study, place, exhibit) if not unknown else ()
        equations = ["main", "combination", "selection_test", *OTHER_EQUATIONS]
        yield from _unknown((*place, "equation"), "equation", exhibit.equation.partition(":")[0], equations)
    if isinstance(exhibit, Estimates | Statistics):
        for name in exhibit.statistics or []:
            yield from _unknown((*place, "statistics"), "statistic", name.removesuffix(".p_value"), STATISTICS)
    if isinstance(exhibit, Estimates | OfTerms | QuantileTests) and not unknown:
        equation = exhibit.equation if isinstance(exhibit, Estimates) and exhibit.equation != "main" else None
        shared = [name for term, others in getattr(exhibit, "same_rows", {}).items() for name in (term, *others)]
        for term in {*(exhibit.terms or ()), *shared} - set(TERM_KINDS):
            yield from _term_faults((*place, "terms"), [study.models[name] for name in names], term, equation)
    if isinstance(exhibit, Trends) and not exhibit.over:
        data = study.data.get(study.data_name(exhibit.data))
        if data and not data.time:
            yield place, "Name the horizontal variable with `over`, or give the data's `time`."


def _published_faults(study: Study, place: Location, entry: Published) -> list[Fault]:
    if entry.exhibit:
        exhibits = {name: one for name, one in study.report.exhibits.items() if isinstance(one, OfData)}
        exhibit = exhibits.get(entry.exhibit)
        faults = _unknown((*place, "exhibit"), "descriptive exhibit", entry.exhibit, exhibits)
        if isinstance(exhibit, Descriptives):
            faults += _unknown((*place, "row"), "row", entry.row or "", [*exhibit.variables, "rows", "people"])
        if isinstance(exhibit, Descriptives) or (isinstance(exhibit, Tabulation) and not exhibit.across):
            faults += _unknown(
                (*place, "column"), "column", entry.column or "", getattr(exhibit, "headings", exhibit.columns)
            )
        return faults
    model = study.models.get(entry.model or "")
    if model is None:
        return _unknown((*place, "model"), "model", entry.model or "", study.models)
    if problem := _misdirection(model, entry.group, entry.quantile, entry.statistic, entry.equation):
        return [(place, problem)]
    if entry.statistic:
        return _unknown((*place, "statistic"), "statistic", entry.statistic, STATISTICS)
    return _term_faults((*place, "term"), [model], entry.term, entry.equation) if entry.term else []


def _misdirection(
    model: ModelOptions, group: str, quantile: float | None, statistic: str | None, equation: str | None
) -> str:
    """Why a figure cannot be among the model's results, as far as the study file tells."""
    quantiles = getattr(model, "quantiles", [])
    if bool(group) != bool(model.by):
        return "A figure names its `group` when, and only when, its model has `by`."
    if quantile is not None and quantile not in quantiles:
        return f"The model is not fitted at the quantile {quantile:g}. Check `quantile`, and the model's `quantiles`."
    if quantile is None and model.family == "quantile" and not statistic and equation in (None, "main", "combination"):
        return f"Say which `quantile`: {listing(quantiles, most=9)}."
    has_instruments = model.parsed.instruments or getattr(model, "treatment", None) or model.family == "dynamic"
    for needed, starts in ((has_instruments, _OF_INSTRUMENTS), (model.first_step(), _OF_SELECTION)):
        if not needed and (statistic or equation or "").startswith(starts):
            return f"{model.estimator} has no {statistic or equation}. Check the model's name."
    return ""


def _term_faults(place: Location, models: list[ModelOptions], term: str, equation: str | None) -> list[Fault]:
    """Levels and periods are known only once the data is read, so they are set aside."""
    match (equation or "main").split(":")[0]:
        case "main" | "combination":
            known = [name for model in models for name in (*model.terms(), *model.combinations)]
        case "first_stage":
            known = [name for model in models for name in (*model.terms(), *map(term_name, model.parsed.instruments))]
        case "selection_test":
            known = list(SELECTION_TESTS)
        case kind if kind in OTHER_EQUATIONS:
            return []
        case _:
            return [((*place[:-1], "equation"), f"There is no equation '{equation}'. Write it as estimates.csv does.")]
    term = spelled(term, known)
    bare = [re.sub(level, "", term) for level in (r"\[[^\[\]]*\]|@[^@]*$", LEVEL, r"(?s)\[T\..*\]$")]
    return [] if {term, *bare} & set(known) else _unknown(place, "term", term, known)
