"""Quantile treatment effects for compliers (Abadie, Angrist and Imbens 2002)."""

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.data.panel import Panel
from restudy.estimators.core.design import Column, intercept
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.logistic import propensities
from restudy.estimators.core.result import Statistic
from restudy.estimators.quantile.options import Complier
from restudy.estimators.quantile.regression import exact_fit
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.whitened import Whitened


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
    offered = np.full(len(assigned), np.average(assigned, weights=weights))
    if options.conditional:
        offered = propensities(covariates, assigned, weights)
    share = float(np.average(treated * (assigned - offered) / (offered * (1 - offered)), weights=weights))
    if share <= 0:
        raise StudyError(
            f"The instrument does not raise take-up: the share of compliers is {share:.3f}. Code it 1 for the offer."
        )
    expected = np.zeros(len(treated))
    for rows in (treated == 0, treated == 1):
        series, plain = _series(sample.outcome[rows], covariates[:, rows], offered[rows], weights[rows], options.order)
        used = series if options.conditional else series[:plain]
        expected[rows] = used @ (assigned[rows] * weights[rows]) / weights[rows].sum() @ used
        if not options.conditional and _predicts(series[plain:], (assigned - expected)[rows] * weights[rows]):
            sample.notes.append(
                "The covariates help to tell who complies, but these weights rest on the outcome alone, which biases "
                "the estimates. Set `conditional: true`."
            )
    kappa = 1 - treated * (1 - expected) / (1 - offered) - (1 - treated) * expected / offered
    if trimmed := int((kappa < 0).sum()):
        sample.notes.append(f"The complier weight is negative in {count(trimmed, 'row')}, and set to zero there.")
    design = sample.whiten(
        [*equation.exogenous[:1], *equation.endogenous, *equation.exogenous[1:]], np.maximum(kappa, 0) * weights
    )
    optima = exact_fit(design, sample.outcome, sample.quantiles)
    main = by_quantile(design.columns, design.through(optima.basis, sample.outcome), options.quantiles)
    return sample.fit(main, [Statistic("compliers", share), Statistic("n_trimmed", trimmed)])


def _series(outcome: Floats, covariates: Floats, offered: Floats, weights: Floats, order: int) -> tuple[Floats, int]:
    """An orthonormal basis for E[Z | Y, X] in one treatment group, and how many of its rows involve Y alone."""

    def powers(values: Floats) -> list[Column]:
        scaled = 2 * (values - values.min()) / (np.ptp(values) or 1) - 1
        return [Column("", power) for power in np.polynomial.legendre.legvander(scaled, order).T[1:]]

    columns = [intercept(len(outcome)), *powers(outcome)]
    plain = Whitened.of(columns, weights).width
    if len(covariates) > 1:
        # What sets compliers apart is mostly where the outcome stands, given the covariates.
        residuals = outcome - np.linalg.lstsq(covariates.T, outcome)[0] @ covariates
        columns += [*powers(residuals), *(Column("", values) for values in (*covariates[1:], offered))]
    return Whitened.of(columns, weights).matrix, plain


def _predicts(series: Floats, residuals: Floats) -> bool:
    """A robust score test, at a level so low that it flags only clear cases."""
    if not len(series) or np.abs(residuals).max() < 1e-9:
        return False
    scores = series * residuals
    statistic = scores.sum(axis=1) @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ scores.sum(axis=1)
    return bool(special.chdtrc(len(scores), statistic) < 0.001)
