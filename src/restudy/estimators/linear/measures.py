"""How well a linear model fits: its kinds of R², and the spread of its errors."""

from collections.abc import Iterator

import numpy as np

from restudy.base.arrays import Floats
from restudy.estimators.core.absorb.demean import demean
from restudy.estimators.core.absorb.effects import Effects
from restudy.estimators.core.equation import Equation
from restudy.estimators.core.least_squares import Solution
from restudy.estimators.core.result import Statistic
from restudy.estimators.core.variance import Variance
from restudy.estimators.linear.options import LinearOptions


def measures_of_fit(solution: Solution, variance: Variance, options: LinearOptions, rows: Equation) -> list[Statistic]:
    system, effects, rules = solution.system, solution.system.equation.effects, options.rules
    count, net = system.equation.observations, system.total_squares(system.outcome)
    centred = effects.has_intercept or system.columns[0].role == "intercept"
    total = _total_squares(system.equation, rules.r2 == "within", centred, net) if effects else net
    # What xtreg prints with clusters takes the degrees of freedom of its small-sample factor.
    is_xtreg = variance.kind == "cluster" and rules.counted == "but_panel"
    df = count - variance.parameters - variance.counted if is_xtreg else solution.df_resid
    total_df = system.df_resid(0) if effects and rules.counted == "none" else count - centred
    found = {
        "r2": 1 - solution.squares / total,
        "adjusted_r2": 1 - solution.squares / total * total_df / df,
        "rmse": (solution.squares / (df if rules.corrects else count)) ** 0.5,
    }
    if options.is_of_panels and (effects.only_people or not effects) and not rows.panel.is_draw:
        found |= _of_panel(solution, rows)
    if effects:
        found["within_r2"] = 1 - solution.squares / net
    return [Statistic(name, float(value)) for name, value in found.items() if np.isfinite(value)]


def _total_squares(equation: Equation, within: bool, centred: bool, net: float) -> float:
    """Of the outcome: around its mean, or `within` the first effect. `net` is what all the effects leave."""
    outcome, weights, effects = equation.outcome.values, equation.weights, equation.effects
    if within and len(effects.members) == 1:
        return net
    if within:
        demean((outcome := outcome.astype(np.float64))[:, None], Effects(effects.members[:1]), weights)
    elif centred:
        outcome = outcome - np.average(outcome, weights=weights)
    return float(outcome @ (outcome if weights is None else outcome * weights))


def _of_panel(solution: Solution, rows: Equation) -> Iterator[tuple[str, float]]:
    """Squared correlations of the outcome with what the slopes predict, and the spread of the fixed effects.

    As in xtreg, weights enter only the slopes and the person means.
    """
    system, units, outcome, weights = solution.system, rows.units, rows.outcome.values, rows.weights
    columns = {column.name: column.values for column in (*rows.exogenous, *rows.endogenous)}
    predicted = np.zeros(len(outcome))
    for name, coefficient in zip(system.names(system.regressors), solution.coefficients, strict=True):
        predicted += coefficient * columns[name]
    own = np.ones(len(outcome)) if weights is None else weights
    totals = units.sums(own)
    means = [units.sums(values * own) / totals for values in (outcome, predicted)]
    size = float(np.abs(predicted).max())
    yield "between_r2", _correlation(means[0], means[1], size) ** 2
    yield "overall_r2", _correlation(outcome, predicted, size) ** 2
    if not system.equation.effects:
        yield (
            "within_r2",
            _correlation(outcome - means[0][units.codes], predicted - means[1][units.codes], size) ** 2,
        )
        return
    yield "sigma_u", float(np.std(means[0] - means[1], ddof=1)) if units.count > 1 else np.nan
    yield "sigma_e", (solution.squares / solution.df_resid) ** 0.5


def _correlation(outcome: Floats, predicted: Floats, size: float) -> float:
    """NaN if the prediction, whose largest value is `size`, varies only by rounding."""
    if np.ptp(predicted) <= 1e-12 * size or not np.ptp(outcome):
        return np.nan
    return float(np.corrcoef(outcome, predicted)[0, 1])
