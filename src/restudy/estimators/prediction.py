"""A model's sample, fitted values and residuals, for every row of its data set."""

from typing import Any

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Mask
from restudy.base.phrases import say
from restudy.base.wording import count
from restudy.data.across_rows import with_computed
from restudy.data.panel import Panel, Selector
from restudy.data.sample import select_sample, split
from restudy.estimators.core.design import Variables, directions_unseen, intercept, stack
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.fitting import fit_groups
from restudy.estimators.likelihood.options import LikelihoodOptions
from restudy.estimators.likelihood.sample import offsets

KINDS = ("sample", "linear", "fitted", "residual")


def predictions(panel: Panel, options: ModelOptions, quantile: float | None = None) -> pd.DataFrame:
    """`linear` leaves out absorbed effects. `fitted` has them, and is then known only in the sample."""
    panel, notes = with_computed(panel, options.column_names()), list[str]()
    fits = fit_groups(select_sample(panel, options.sample_condition, options.by).selected(), options)
    table = pd.DataFrame(np.nan, panel.frame.index, list(KINDS)).assign(sample=0.0)
    for group, own in split(panel, options.by).items():
        if group in fits:
            found = _of_group(own, fits[group], options, quantile, notes)
            table.loc[own.frame.index, list(found)] = np.column_stack(list(found.values()))
    table.attrs = {"notes": list(dict.fromkeys(notes))}
    return table


def _of_group(
    panel: Panel, fit: Fit, options: ModelOptions, quantile: float | None, notes: list[str]
) -> dict[str, Floats]:
    labels = panel.frame.index
    used = labels.isin(_sample(fit))
    if not options.predicts:
        return {"sample": used * 1.0}
    variables = Variables(options.parsed.factors, Selector(panel), everywhere=True)
    outcome = variables.numbers(options.parsed.outcome, np.ones(len(panel), bool)).values
    if isinstance(options, LikelihoodOptions):
        maximum, offset = fit.state, offsets(panel.frame, options, notes)
        equation, index = maximum.sample.equation, np.full(len(panel), np.nan)
        index[labels.get_indexer(equation.panel.frame.index[equation.rows])] = maximum.indices[0]
        known = None if equation.effects else index - offset
        linear = _linear(variables, used, fit, options, quantile, notes, known) + offset
        if not equation.effects:
            linear = index = np.where(used, index, linear)
        fitted = _expected(maximum, index)
        return {"sample": used * 1.0, "linear": linear, "fitted": fitted, "residual": outcome - fitted}
    if not (options.within or options.effect_terms or options.is_differenced):
        fitted = _linear(variables, used, fit, options, quantile, notes)
        return {"sample": used * 1.0, "linear": fitted, "fitted": fitted, "residual": outcome - fitted}
    solution, residual = fit.state.solution, np.full(len(panel), np.nan)
    equation = solution.system.equation
    rows = labels.get_indexer(equation.panel.frame.index[equation.rows])
    residual[rows] = solution.residuals / (1 if equation.weights is None else np.sqrt(equation.weights))
    if options.is_differenced:
        fitted = np.full(len(panel), np.nan)
        fitted[rows] = equation.outcome.values - residual[rows]
        return {"sample": used * 1.0, "linear": fitted, "fitted": fitted, "residual": residual}
    linear = _linear(variables, used, fit, options, quantile, notes)
    # With the constant that makes the effects average zero, whether or not the convention prints it.
    linear += np.average((outcome - residual - linear)[rows], weights=equation.weights) * equation.effects.has_intercept
    return {"sample": used * 1.0, "linear": linear, "fitted": outcome - residual, "residual": residual}


def _expected(maximum: Any, index: Floats) -> Floats:
    others = np.repeat(maximum.indices[1:, :1], len(index), axis=1)
    with np.errstate(over="ignore"):
        return maximum.law.means(np.vstack([index, others]))[0][0]


def _sample(fit: Fit) -> pd.Index:
    """The labels of the rows that the model counts. A local fit counts those outside its bandwidth too."""
    if fit.details.sample is not None:
        return fit.details.sample
    design = fit.state.design
    return design.panel.frame.index[design.rows]


def _linear(
    variables: Variables,
    used: Mask,
    fit: Fit,
    options: ModelOptions,
    quantile: float | None,
    notes: list[str],
    known: Floats | None = None,
) -> Floats:
    """Missing in a row whose columns the sample tells nothing of, as with a level that it lacks.

    Where separation leaves coefficients without a value, their finite combinations follow from the `known` index.
    """
    formula, main = options.parsed, fit.coefficients
    values = {
        term: value for (term, own), value in zip(main.places, main.values, strict=True) if quantile in (None, own)
    }
    is_absorbed = options.within or any(term.intercept for term in options.effect_terms)
    constant = [()] if formula.intercept or is_absorbed else []
    columns = [intercept(len(used))] * len(constant) + variables.expand(
        formula.exogenous, used, [*constant, *formula.endogenous]
    )
    columns += variables.expand(formula.endogenous, used, [*constant, *formula.exogenous])
    matrix = stack(columns)
    coefficients = np.array([values.get(one.name, 0.0) for one in columns])
    is_blank = np.isnan(list(values.values())).any()
    if known is not None and is_blank:
        scale = np.linalg.norm(matrix[used], axis=0)
        scale[scale == 0] = 1
        coefficients = np.linalg.lstsq(matrix[used] / scale, known[used])[0] / scale
    linear = matrix @ coefficients
    if is_blank or any(one.name not in values and one.role != "intercept" for one in columns):
        unseen = directions_unseen(columns, used)
        linear[(np.abs(matrix @ unseen) > 1e-5 * (np.abs(matrix) @ np.abs(unseen))).any(axis=1) & ~used] = np.nan
    terms = (*formula.exogenous, *formula.endogenous)
    complete = ~np.any(
        [np.zeros(len(used), bool), *(pd.isna(variables.values[one]) for term in terms for one in term)], axis=0
    )
    for factor in {one for term in terms for one in term if variables.is_category(one)}:
        linear[~pd.Index(variables.values[factor]).isin(variables.values[factor][used])] = np.nan
    if unknown := int((complete & np.isnan(linear)).sum()):
        notes.append(
            say(
                "There is no fitted value in {} with a level or a combination that the sample lacks.",
                count(unknown, "row"),
            )
        )
    return linear
