"""How many people stand behind each coefficient, for studies with a disclosure rule."""

import numpy as np

from restudy.data.panel import Panel, Selector
from restudy.data.sample import split
from restudy.estimators.core.design import Variables, keep_weighted
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.core.result import SUPPORT, Result, Statistic


def support(sample: Panel, options: ModelOptions) -> Result:
    return sum(
        (_of_group(panel, options).in_group(group) for group, panel in split(sample, options.by).items()), Result()
    )


def _of_group(panel: Panel, options: ModelOptions) -> Result:
    """A column tells of the people in whom it departs from its usual value.

    The constant tells of a category's omitted level, and so does each dummy that is measured from it.
    """
    selector, formula = Selector(panel), options.parsed
    keep_weighted(selector, options.weights)
    variables = Variables(formula.factors, selector)
    variables.keep_complete()
    rows, terms = selector.rows, [*formula.exogenous, *formula.endogenous, *formula.instruments]
    people = panel.units.codes[rows]

    def behind(chosen: np.ndarray) -> int:
        return len(np.unique(people[chosen])) or panel.units.count

    columns = variables.expand(terms, rows, [()] * formula.intercept)
    counts = {
        column.name: min(behind(column.values != np.median(column.values)), behind(column.values != 0))
        for column in columns
    }
    for category in {column.name.split("[")[0] for column in columns if column.role == "dummy"}:
        omitted = ~np.any([one.values for one in columns if one.name.startswith(f"{category}[")], axis=0)
        for name in ("Intercept", *(one.name for one in columns if one.name.startswith(f"{category}["))):
            counts[name] = min(counts.get(name, len(people)), behind(omitted))
    return Result(statistic_rows=tuple(Statistic(SUPPORT, people_count, name) for name, people_count in counts.items()))
