"""Quantile treatment effects for compliers (Abadie, Angrist and Imbens 2002)."""

import numpy as np
from scipy import special

from restudy.arrays import Floats
from restudy.data.panel import Panel
from restudy.errors import StudyError
from restudy.estimators.design import Column, intercept
from restudy.estimators.inference import Fit
from restudy.estimators.logistic import propensities
from restudy.estimators.quantile.options import Complier
from restudy.estimators.quantile.regression import exact_fit
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.whitened import Whitened
from restudy.estimators.result import Statistic
from restudy.wording import count


def fit_complier(panel: Panel, options: Complier) -> Fit:
    sample = Sample.of(panel, options)
    equation, weights = sample.equation, sample.weights
    if len(equation.endogenous) != 1 or len(equation.instruments) != 1:
        raise StudyError("complier_qr takes one treatment and one instrument, each 0 or 1. Recode them.")
    treated, assigned = (
        sample.binary(equation.endogenous[0], "treatment"),
        sample.binary(equation.instruments[0], "instrument"),
    )
    covariates = Whitened.of([intercept(len(treated)), *equation.exogenous], weights).matrix
    if options.assignment == "conditional":
        offered = propensities(covariates, assigned, weights)
    else:
        offered = np.full(len(assigned), np.average(assigned, weights=weights))
        _note_predictable(sample, covariates, assigned)
    share = float(np.average(treated * (assigned - offered) / (offered * (1 - offered)), weights=weights))
    if share <= 0:
        raise StudyError(
            f"The instrument does not raise take-up: the share of compliers is {share:.3f}. Code it 1 for the offer."
        )
    extra = np.vstack([covariates[1:], offered]) if options.assignment == "conditional" else covariates[:0]
    expected = _expected_assignment(sample, treated, assigned, extra, options.order)
    kappa = 1 - treated * (1 - expected) / (1 - offered) - (1 - treated) * expected / offered
    if trimmed := int((kappa < 0).sum()):
        sample.notes.append(f"The complier weight is negative in {count(trimmed, 'row')}, and set to zero there.")
    design = sample.whiten(
        [*equation.exogenous[:1], *equation.endogenous, *equation.exogenous[1:]], np.maximum(kappa, 0) * weights
    )
    optima = exact_fit(design, sample.outcome, sample.quantiles)
    main = by_quantile(design.columns, design.through(optima.basis, sample.outcome), options.quantiles)
    return sample.fit(main, [Statistic("compliers", share), Statistic("n_trimmed", trimmed)])


def _expected_assignment(sample: Sample, treated: Floats, assigned: Floats, extra: Floats, order: int) -> Floats:
    """E[Z | Y, D]: a polynomial in the outcome for each value of the treatment, plus any `extra` (m, n) regressors."""
    expected = np.empty(len(treated))
    for rows in (treated == 0, treated == 1):
        outcome, weights = sample.outcome[rows], sample.weights[rows]
        scaled = 2 * (outcome - outcome.min()) / (np.ptp(outcome) or 1) - 1
        series = [*np.polynomial.legendre.legvander(scaled, order).T[1:], *extra[:, rows]]
        basis = Whitened.of([intercept(len(outcome)), *(Column("", values) for values in series)], weights).matrix
        expected[rows] = basis @ (assigned[rows] * weights) / weights.sum() @ basis
    return expected


def _note_predictable(sample: Sample, covariates: Floats, assigned: Floats) -> None:
    if len(covariates) > 1:
        centred = (assigned - np.average(assigned, weights=sample.weights)) * sample.weights
        scores = covariates[1:] * centred
        statistic = scores.sum(axis=1) @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ scores.sum(axis=1)
        if special.chdtrc(len(scores), statistic) < 0.001:
            sample.notes.append(
                "The covariates predict the instrument, which these weights take as purely random. If it is random "
                "only given them, set `assignment: conditional`."
            )
