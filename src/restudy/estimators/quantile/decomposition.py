"""The Oaxaca-Blinder decomposition of a gap at the mean, and at quantiles through influence functions."""

from dataclasses import replace

import numpy as np

from restudy.base.arrays import Floats, Mask
from restudy.base.errors import StudyError
from restudy.base.wording import count, listing
from restudy.data.panel import Panel
from restudy.estimators.core.design import Column, stack
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.result import Statistic
from restudy.estimators.quantile.influence import Recentred, least_squares
from restudy.estimators.quantile.options import Decomposition
from restudy.estimators.quantile.sample import by_quantile, each_quantile, named
from restudy.estimators.quantile.treatment import two_groups
from restudy.estimators.quantile.whitened import Whitened


def fit_decomposition(panel: Panel, options: Decomposition) -> Fit:
    sample, second, covariates = two_groups(panel, options)
    columns, weights = sample.whiten(covariates).columns, sample.weights
    outcomes = np.tile(sample.outcome, (1 + len(options.quantiles), 1))
    slopes, means, levels = [], [], []
    for number, rows in enumerate((~second, second)):
        if options.quantiles:
            recentred = Recentred.of(
                sample.outcome[rows], weights[rows], sample.quantiles, options.bandwidth, sample.notes
            )
            outcomes[1:, rows] = recentred.functions
            levels.append(recentred.values)
        slopes.append(_coefficients(columns, outcomes, weights, rows, f"Where {options.indicator.name} is {number}"))
        means.append(np.average(stack(columns)[rows], axis=0, weights=weights[rows]))
    if options.reference == "pooled":
        # With the group's own dummy, so that the gap itself does not leak into the other coefficients (Fortin 2008).
        both = [*columns, Column(options.indicator.name, second.astype(float))]
        prices = _coefficients(both, outcomes, weights, np.ones(len(second), bool), "In both groups")[:, :-1]
    else:
        prices = slopes[int(options.reference[-1])]
    explained = prices * (means[1] - means[0])
    unexplained = (slopes[1] - prices) * means[1] + (prices - slopes[0]) * means[0]
    places = [None, *options.quantiles]
    parts = {"explained": explained.sum(axis=1), "unexplained": unexplained.sum(axis=1)}
    statistics = [Statistic("n_treated", int(second.sum()))]
    statistics += each_quantile("observed_gap", levels[1] - levels[0], options.quantiles) if levels else []
    fit = sample.fit(named({"gap": parts["explained"] + parts["unexplained"]} | parts, places), statistics)
    details = {
        "explained": by_quantile(columns[1:], explained[:, 1:], places),
        "unexplained": by_quantile(columns, unexplained, places),
    }
    return replace(fit, others={name: part for name, part in details.items() if len(part.values)})


def _coefficients(columns: list[Column], outcomes: Floats, weights: Floats, rows: Mask, where: str) -> Floats:
    design = Whitened.of([column.take(rows) for column in columns], weights[rows])
    if design.dropped or design.rows <= design.width:
        fault = (
            f"{listing(design.dropped)} cannot be told from the other columns"
            if design.dropped
            else "there are too few rows"
        )
        raise StudyError(
            f"{where}, {fault} ({count(design.rows, 'row')}). Each group needs every coefficient; simplify the formula."
        )
    return least_squares(design, outcomes[:, rows])
