"""The logit form of a discontinuity in a binary outcome."""

import numpy as np
from scipy import special
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.estimators.core.design import stack
from restudy.estimators.core.inference import Coefficients
from restudy.estimators.core.least_squares import System
from restudy.estimators.core.logistic import fit_logit
from restudy.estimators.core.result import Role
from restudy.estimators.core.variance import Variance


def logit_effect(system: System, variance: Variance) -> tuple[Coefficients, Coefficients]:
    """The jump in the probability at the cutoff, averaged over the rows' covariates, and the index's coefficients."""
    equation = system.equation
    outcome, columns = equation.outcome.values, [system.columns[position] for position in system.regressors]
    if not np.isin(outcome, (0, 1)).all():
        raise StudyError(f"`link: logit` needs an outcome of 0 or 1, and '{equation.outcome.name}' has other values.")
    weights = np.ones(len(outcome)) if equation.weights is None else equation.weights / equation.weights.mean()
    whitening = solve_triangular(np.linalg.qr(system.factor[:, system.regressors], mode="r"), np.eye(len(columns)))
    design = stack(columns)
    basis = design @ whitening
    slopes, bread = fit_logit(basis, outcome, weights)
    covariance = bread
    if variance.kind != "iid":
        scores = variance.scores(basis, weights * (outcome - special.expit(basis @ slopes))) @ bread
        covariance = scores.T @ scores * len(scores) / (len(scores) - 1)
    names = [column.name for column in columns]
    roles: list[Role] = [column.role for column in columns]
    index = Coefficients(names, roles, whitening @ slopes, whitening @ covariance @ whitening.T)

    design[:, [name.removeprefix("crossing:").split("^")[0] == "distance" for name in names]] = 0
    untreated, treated = (_mean_probability(design, crossing, index.values, weights) for crossing in (0, 1))
    gradient = (treated[1] - untreated[1]) @ whitening
    jump = np.array([treated[0] - untreated[0]])
    return Coefficients(["effect"], ["regressor"], jump, np.array([[gradient @ covariance @ gradient]])), index


def _mean_probability(design: Floats, crossing: int, slopes: Floats, weights: Floats) -> tuple[float, Floats]:
    """With its gradient."""
    design[:, 1] = crossing
    probability = special.expit(design @ slopes)
    return float(np.mean(weights * probability)), (weights * probability * (1 - probability)) @ design / len(design)
