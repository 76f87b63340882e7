"""Two other ways to use spare instruments: limited-information maximum likelihood, and two-step GMM."""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular

from restudy.base.errors import StudyError
from restudy.data.panel import Panel
from restudy.estimators.core.columns import combine, independent_columns, residualize
from restudy.estimators.core.inference import Fit, wald
from restudy.estimators.core.least_squares import Solution, System, prepare, solve
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.linear.options import Gmm, Liml
from restudy.estimators.linear.regression import select_equation
from restudy.estimators.linear.summary import linear_fit, variance_of


def fit_liml(panel: Panel, options: Liml) -> Fit:
    selector, equation = select_equation(panel, options)
    two_stage = solve(prepare(equation))
    system = two_stage.system
    excess = _least_root_less_one(system) - (options.fuller or 0) / system.df_resid(system.basis.shape[1])
    fit = linear_fit(_k_class(system, excess), options, selector)
    return replace(fit, details=fit.details + Result(statistic_rows=(Statistic("kappa", 1 + excess),)))


def _least_root_less_one(system: System) -> float:
    """Anderson and Rubin (1949), from the least share of any combination's variance that the instruments explain."""
    explained = [*system.endogenous, system.outcome]
    if len(system.instruments) < len(explained):
        return 0.0
    if system.outcome not in independent_columns(system.factor, [*system.regressors, system.outcome], system.floor):
        return 0.0
    net = residualize(system.factor[:, explained], system.factor[:, system.exogenous])
    slopes = system.coordinates[len(system.exogenous) :, explained]
    share = np.linalg.svd(solve_triangular(np.linalg.qr(net, mode="r"), slopes.T, trans="T"), compute_uv=False)[-1] ** 2
    if share > 1 - 1e-12:
        raise StudyError("The instruments predict the outcome exactly, so liml is undefined. Use fewer of them.")
    return float(share / (1 - share))


def _k_class(system: System, excess: float) -> Solution:
    """With kappa = 1 + `excess`, solved in the basis of the first stage's predictions."""
    rotation, triangle = np.linalg.qr(system.coordinates[:, system.regressors])
    whitening = solve_triangular(triangle, np.eye(len(triangle)))
    unexplained = system.factor - system.factor @ system.basis @ system.coordinates
    errors = unexplained[:, system.regressors] @ whitening
    inverse = whitening @ np.linalg.inv(np.eye(len(triangle)) - excess * errors.T @ errors)
    moments = rotation.T @ system.coordinates[:, system.outcome] - excess * errors.T @ unexplained[:, system.outcome]
    solution = Solution.at(system, inverse @ moments, system.basis @ rotation @ inverse.T)
    return replace(solution, bread=inverse @ whitening.T)


def fit_gmm(panel: Panel, options: Gmm) -> Fit:
    """Hansen (1982). The moments' covariance comes from the 2SLS residuals, and is not centred."""
    selector, equation = select_equation(panel, options)
    first = solve(prepare(equation))
    system, variance = first.system, variance_of(first.system, options)
    if variance.kind == "iid" or len(system.instruments) == len(system.endogenous) or first.fits_exactly:
        return linear_fit(first, options, selector)
    spread = variance.dependence.meat(combine(system.matrix, system.basis), first.residuals, first.residuals)
    if wald(np.ones(len(spread)), spread) is None:
        raise StudyError(
            "gmm cannot weigh its moments: their covariance is singular, as with fewer clusters than instruments and "
            "regressors, or a dummy for a single row or cluster. Move such dummies to `absorb`, or use 2sls."
        )
    whitening = solve_triangular(np.linalg.cholesky(spread), np.eye(len(spread)), lower=True)
    rotation, triangle = np.linalg.qr(whitening @ system.coordinates[:, system.regressors])
    weighing = solve_triangular(triangle, rotation.T @ whitening)
    second = Solution.at(system, weighing @ system.coordinates[:, system.outcome], system.basis @ weighing.T)
    return linear_fit(
        replace(second, variance_residuals=first.residuals if options.is_efficient else None), options, selector
    )
