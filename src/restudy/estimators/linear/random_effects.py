"""Random effects: GLS with Swamy-Arora components, and G2SLS with instruments (Baltagi and Chang 2000)."""

from dataclasses import replace

import numpy as np

from restudy.base.arrays import Groups
from restudy.base.errors import StudyError
from restudy.data.panel import Panel
from restudy.estimators.core.design import Column
from restudy.estimators.core.equation import Equation
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.least_squares import System, prepare, solve
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.linear.options import RandomEffects
from restudy.estimators.linear.regression import linear_fit, select_equation


def fit_random_effects(panel: Panel, options: RandomEffects) -> Fit:
    selector, equation = select_equation(panel, options, within=False)
    unweighted = replace(equation, weights=None)
    idiosyncratic = _idiosyncratic_variance(unweighted)
    individual = _individual_variance(unweighted, idiosyncratic, options.components == "harmonic")
    if individual <= 0:
        individual = 0.0
        selector.notes.append("The estimated variance of the effects is not positive, so this is the pooled fit.")
    if equation.weights is not None:
        selector.notes.append(
            "The variance components and the person means are unweighted; the final regression is weighted."
        )
    theta = 1 - np.sqrt(idiosyncratic / (idiosyncratic + equation.units.sizes * individual))
    fit = linear_fit(solve(prepare(equation, theta=theta)), options, selector)
    components = (Statistic("sigma_u", individual**0.5), Statistic("sigma_e", idiosyncratic**0.5))
    return replace(fit, details=fit.details + Result(statistic_rows=components), state=replace(fit.state, theta=theta))


def within_system(equation: Equation) -> System:
    varying = [column for column in equation.exogenous if column.role != "intercept"]
    return prepare(replace(equation, exogenous=varying), within=True)


def _idiosyncratic_variance(equation: Equation) -> float:
    system = within_system(equation)
    if system.df_resid(len(system.regressors)) < 1:
        raise StudyError("Random effects need people who are seen more than once. Use a pooled estimator.")
    squares = _squares(system, "within") if system.regressors else system.total_squares(system.outcome)
    if squares <= 1e-24 * float(equation.outcome.values @ equation.outcome.values):
        raise StudyError(f"The outcome '{equation.outcome.name}' has no error within people. Use a pooled estimator.")
    return squares / system.df_resid(len(system.regressors))


def _individual_variance(equation: Equation, idiosyncratic: float, harmonic: bool) -> float:
    """From the regression on person means: each person counted once, or else once a row."""
    sizes = equation.units.sizes.astype(np.float64)
    system = prepare(_between(equation, weights=None if harmonic else sizes))
    squares, df = _squares(system, "between"), system.df_resid(len(system.regressors))
    if harmonic:
        return squares / df - idiosyncratic * float(np.mean(1 / sizes))
    leverage = np.sum(np.linalg.qr(system.matrix[:, system.regressors])[0] ** 2, axis=1)
    return (squares - df * idiosyncratic) / float(sizes @ (1 - leverage))


def _between(equation: Equation, weights: np.ndarray | None) -> Equation:
    units = equation.units

    def means(columns: list[Column]) -> list[Column]:
        return [replace(column, values=units.means(column.values)) for column in columns]

    return replace(
        equation,
        outcome=means([equation.outcome])[0],
        exogenous=means(equation.exogenous),
        endogenous=means(equation.endogenous),
        instruments=means(equation.instruments),
        weights=weights,
        units=Groups(np.arange(units.count), units.count),
    )


def _squares(system: System, regression: str) -> float:
    try:
        return solve(system).squares
    except StudyError as error:
        raise StudyError(f"Random effects need the {regression} regression, which fails. {error}") from None
