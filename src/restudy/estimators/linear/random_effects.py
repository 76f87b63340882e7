"""Random effects: GLS with Swamy-Arora components, and with instruments G2SLS or EC2SLS (Baltagi and Chang 2000)."""

from dataclasses import replace

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.data.panel import Panel
from restudy.estimators.core.design import Column
from restudy.estimators.core.equation import Equation
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.least_squares import Solution, System, prepare, solve
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.linear.options import Components, RandomEffects, RandomEffectsIV
from restudy.estimators.linear.regression import person_means, select_equation
from restudy.estimators.linear.summary import linear_fit


def fit_random_effects(panel: Panel, options: RandomEffects) -> Fit:
    selector, equation = select_equation(panel, options)
    unweighted, components = replace(equation, weights=None), options.components or options.usual_components
    idiosyncratic = _idiosyncratic_variance(unweighted, components)
    individual = _individual_variance(unweighted, idiosyncratic, components)
    if individual <= 0:
        individual = 0.0
        selector.notes.append(say("The estimated variance of the effects is not positive, so this is the pooled fit."))
    if equation.weights is not None:
        selector.notes.append(
            say("The variance components and the person means are unweighted; the final regression is weighted.")
        )
    theta = 1 - np.sqrt(idiosyncratic / (idiosyncratic + equation.units.sizes * individual))
    spreads = Result(statistic_rows=(Statistic("sigma_u", individual**0.5), Statistic("sigma_e", idiosyncratic**0.5)))
    if isinstance(options, RandomEffectsIV) and options.method == "ec2sls":
        selector.notes.append(
            say("The tests of the instruments and of the effects are given for `method: g2sls` alone.")
        )
        fit = linear_fit(solve(_error_components(equation, theta)), options, selector, equation)
        return replace(fit, details=fit.details + spreads, state=None)
    fit = linear_fit(solve(prepare(equation, theta)), options, selector)
    return replace(fit, details=fit.details + spreads, state=replace(fit.state, theta=theta))


def _idiosyncratic_variance(equation: Equation, components: Components) -> float:
    system = prepare(equation.within_people())
    slopes = len(system.exogenous) + len(system.instruments if components == "xtivreg" else system.endogenous)
    if system.df_resid(slopes) < 1:
        raise StudyError("Random effects need people who are seen more than once. Use a pooled estimator.")
    squares = _solved(system, "within").squares if system.regressors else system.total_squares(system.outcome)
    if squares <= 1e-24 * float(equation.outcome.values @ equation.outcome.values):
        raise StudyError(f"The outcome '{equation.outcome.name}' has no error within people. Use a pooled estimator.")
    return squares / system.df_resid(0 if components == "nosa" else slopes)


def _individual_variance(equation: Equation, idiosyncratic: float, components: Components) -> float:
    """From the regression on person means, which counts a person once a row for Baltagi and Chang, or else once."""
    sizes, by_row = equation.units.sizes.astype(np.float64), components == "baltagi_chang"
    system = prepare(person_means(equation, sizes if by_row else None))
    solution = _solved(system, "between")
    if components == "harmonic":
        return solution.squares / solution.df_resid - idiosyncratic * float(np.mean(1 / sizes))
    left = np.full(len(sizes), sizes.mean()) if by_row else sizes
    squares = float(left @ solution.residuals**2)
    if components == "nosa":
        return (squares - len(sizes) * idiosyncratic) / float(sizes.sum())
    leverage = np.sum(np.linalg.qr(system.matrix[:, system.regressors] * np.sqrt(left)[:, None])[0] ** 2, axis=1)
    return (squares - solution.df_resid * idiosyncratic) / float(sizes @ (1 - leverage))


def _error_components(equation: Equation, theta: Floats) -> System:
    """Baltagi (1981): every exogenous variable instruments twice, by its person means and by what they leave."""
    units, pooled = equation.units, prepare(equation)
    transformed = equation.mapped(lambda values: values - (theta * units.means(values))[units.codes])
    instruments = []
    for one in (pooled.columns[position] for position in pooled.exogenous + pooled.instruments):
        means = units.means(one.values)[units.codes]
        instruments.append(Column(f"mean({one.name})", means))
        if not units.holds_constant(one.values):
            instruments.append(Column(one.name, one.values - means))
    kept = pooled.names(pooled.regressors)
    regressors = [one for one in (*transformed.endogenous, *transformed.exogenous) if one.name in kept]
    system = prepare(
        replace(
            transformed,
            exogenous=[one for one in regressors if one.role == "intercept"],
            endogenous=[one for one in regressors if one.role != "intercept"],
            instruments=instruments,
        )
    )
    return replace(system, notes=pooled.notes)


def _solved(system: System, regression: str) -> Solution:
    try:
        return solve(system)
    except StudyError as error:
        raise StudyError(f"Random effects need the {regression} regression, which fails. {error}") from None
