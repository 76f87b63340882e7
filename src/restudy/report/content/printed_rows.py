"""Tells which term, statistic or row a printed label names. A label that names none, or several, stays as it is."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from restudy.base.glossary import STATISTICS
from restudy.report.content.findings import Findings
from restudy.report.content.summaries import summary_figures
from restudy.study.data_exhibits import OfData
from restudy.study.overlay import plain
from restudy.study.published import Published

_ALIASES = {
    "Intercept": "_cons; Constant; (Intercept); Constante; Const",
    "n_obs": "N; Obs; Number of observations; No. of observations; Num. obs; Sample size; Nombre d'observations",
    "n_units": "N_g; Number of groups; Groups",
    "n_clusters": "N_clust; Number of clusters",
    "r2": "R-squared; R-sq; R squared; R^2",
    "adjusted_r2": "r2_a; Adj. R-sq; Adj. R2; Adjusted R-squared; Adj. R-squared",
    "within_r2": "r2_within; r2_w; Within R-squared; R2 within",
    "mcfadden_r2": "r2_p; Pseudo R2; Pseudo R-sq; Pseudo R-squared",
    "rmse": "Residual Std. Error; Standard error of regression",
    "log_likelihood": "ll; Log lik",
    "outcome_mean": "ymean; Mean of dep. var; Mean dep. var; Mean of dependent variable; Dep. var. mean",
    "first_stage_f": "First-stage F; First-stage F statistic; First-stage F-stat; F-stat first stage",
    "rows": "N; Obs; Observations; Number of observations",
}
_NUMBERED = re.compile(r"^\(?\d{1,2}[.)] +")
_PRODUCT = re.compile(r"\s*(?:#+|×|\*| [xX] )\s*")
_COLON = re.compile(r":(?![^\[\]]*\])(?![^()]*\))")
Meaning = tuple[tuple[str, Any], ...]
"""The keys that an entry takes in place of its `row`."""


def with_rows_found(findings: Findings, entries: Iterable[Published]) -> list[Published]:
    known: dict[tuple[Any, ...], list[dict[str, set[Meaning]]]] = {}

    def found(entry: Published) -> Published:
        if not (entry.row and (entry.line if entry.exhibit else not (entry.term or entry.statistic))):
            return entry
        if (column := (entry.exhibit, entry.model, entry.group, entry.equation, entry.quantile)) not in known:
            known[column] = _ranked((_of_summary if entry.exhibit else _of_model)(findings, entry))
        names, aliases, others = known[column]
        loose = (own.get(_key(row)) for own in (names, others) for row in (entry.row, _NUMBERED.sub("", entry.row)))
        meanings = next(filter(None, (names.get(entry.row), aliases.get(entry.row), *loose)), set())
        return _meaning(entry, dict(*meanings)) if len(meanings) == 1 else entry

    return list(map(found, entries))


def _aliases(name: str) -> list[str]:
    return _ALIASES[name].split("; ") if name in _ALIASES else []


def _key(label: str) -> str:
    return "×".join(sorted(plain(re.sub(r"^[ci]\.", "", part)) for part in _PRODUCT.split(label.strip())))


def _ranked(names: Iterable[tuple[Meaning, str, Iterable[str]]]) -> list[dict[str, set[Meaning]]]:
    """Names as we write them, as Stata and R do, then any other way to write them."""
    ranks: list[dict[str, set[Meaning]]] = [{}, {}, {}]
    for meaning, name, others in names:
        ranks[0].setdefault(name, set()).add(meaning)
        for alias in _aliases(name):
            ranks[1].setdefault(alias, set()).add(meaning)
        for other in (name, *others, *_aliases(name)):
            ranks[2].setdefault(_key(other), set()).add(meaning)
    return ranks


def _of_model(findings: Findings, entry: Published) -> Iterable[tuple[Meaning, str, Iterable[str]]]:
    model, equation = str(entry.model), entry.equation or "main"
    result, data, own = findings.result(model), findings.data_of(model), equation.partition(":")[2]
    equations = (equation, "combination", "selection_test") if equation == "main" else (equation,)
    for row in result.estimate_rows:
        if row.equation in equations and (row.group, row.quantile) == (entry.group, entry.quantile):
            parts = (_spellings(findings, part, data) for part in _COLON.split(row.term))
            others = [findings.term_label(row.term, row.equation, data), *map("#".join, product(*parts))]
            place = None if row.equation in ("main", "combination") else row.equation
            yield (("term", row.term), ("equation", place)), row.term, others
    termless = {one.name for one in result.statistic_rows if not one.term}
    for one in result.statistic_rows:
        if (
            one.group != entry.group
            or one.quantile not in (None, entry.quantile)
            or (own and one.term not in ("", own))
        ):
            continue
        meaning: Meaning = (
            ("statistic", one.name),
            ("term", one.term or None),
            ("quantile", one.quantile),
            ("equation", None),
        )
        kinds = [one.name, STATISTICS.get(one.name, one.name), findings.study.report.labels.get(one.name, one.name)]
        names = [f"{kind}: {term}" for kind in kinds for term in (one.term, findings.label(one.term, data)) if one.term]
        names += [one.term, findings.label(one.term, data)] if one.name == "wald" else []
        names = [*kinds, *names] if not one.term or own else names
        # With one endogenous regressor, "First-stage F" is enough.
        names += [*kinds, *_aliases(one.name)] if one.name not in termless else []
        yield meaning, names[0], names
        if one.p_value is not None:
            labelled = findings.p_value_label(one.name, one.term, data)
            yield (*meaning, ("is_p", True)), f"{names[0]}.p_value", [labelled, *(f"{name} p-value" for name in names)]
    for name, label in findings.count_labels(data).items():
        yield (
            (("statistic", name), ("term", None), ("quantile", None), ("equation", None)),
            name,
            [label, *(f"Number of {one}" for one in (label, getattr(findings.study.data.get(data), "id", label)))],
        )


def _spellings(findings: Findings, factor: str, data: str) -> list[str]:
    """Ours, and those of Stata and R."""
    if level := re.fullmatch(r"(?:C\((\w+)\)|(\w+))\[(?:T\.)?(.*)\]", factor):
        name, value = level[1] or level[2], level[3]
        names, values = (name, findings.label(name, data)), (value, findings.level(name, value, data))
        labelled = [values[1]] * (values[1] != value or not re.fullmatch(r"-?\d{1,3}", value))
        written = [f"{value}.{name}", f"factor({name}){value}", f"as.factor({name}){value}", f"{name}{value}"]
        return [
            factor,
            *written,
            *labelled,
            *(f"{one}{mark}{other}" for one in names for other in values for mark in ("=", ": ")),
        ]
    if shift := re.fullmatch(r"(lag|lead|diff)\((\w+)(?:, (\d+))?\)", factor):
        operator = {"lag": "L", "lead": "F", "diff": "D"}[shift[1]] + (shift[3] or "")
        return [
            factor,
            findings.label(factor, data),
            *(f"{operator}.{one}" for one in (shift[2], findings.label(shift[2], data))),
        ]
    if square := re.fullmatch(r"I\((\w+) \*\* 2\)", factor):
        return [factor, *(f"{one}#{one}" for one in (square[1], findings.label(square[1], data))), f"I({square[1]}^2)"]
    return [factor, findings.label(factor, data)]


def _of_summary(findings: Findings, entry: Published) -> Iterable[tuple[Meaning, str, Iterable[str]]]:
    exhibit = findings.study.report.exhibits[str(entry.exhibit)]
    assert isinstance(exhibit, OfData)
    data = findings.study.data_name(exhibit.data)
    for one in summary_figures(findings, exhibit):
        labels = (
            [findings.level(one.variable, one.level, data), one.level]
            if one.variable
            else [findings.label(one.row, data)]
        )
        labels += [findings.count_labels(data)["n_units"]] * (one.row == "people")
        yield (("row", one.row),), one.row, labels


def _meaning(entry: Published, keys: dict[str, Any]) -> Published:
    """A statistic has a value where a term has an estimate, and perhaps a p-value beneath it."""
    first, *others = (text for name, text in entry.figures.items() if not name.startswith("ci_"))
    cleared = dict.fromkeys(entry.figures)
    if keys.pop("is_p", False):
        keys |= cleared | {"p_value": first}
    elif "statistic" in keys:
        is_p = others and str(keys["statistic"]) not in ("outcome_mean", "rmse") and 0 <= float(others[-1]) <= 1
        keys |= cleared | {"value": first, "p_value": others[-1] if is_p else None}
    elif keys.get("row") in ("rows", "people"):
        keys |= cleared | {"value": first}
    return entry.model_copy(update={"row": None} | keys)
