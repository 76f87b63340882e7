"""The Anderson-Rubin test, whose size does not depend on the instruments' strength."""

from itertools import pairwise

import numpy as np
from scipy import linalg, special

from restudy.arrays import Floats
from restudy.diagnostics.first_stage import ReducedForm
from restudy.estimators.inference import LEVEL, SINGULAR, f_test, not_applicable
from restudy.estimators.result import Result, Statistic

Interval = tuple[float, float]


def anderson_rubin(form: ReducedForm) -> Result:
    """Tests that all endogenous regressors have zero coefficients; for one, also inverts the test."""
    value = form.wald(np.eye(len(form.names) + 1)[-1])
    if value is None:
        return not_applicable("anderson_rubin", SINGULAR)
    result = Result(statistic_rows=(f_test("anderson_rubin", value, form.instruments, form.variance.df),))
    if len(form.names) > 1:
        return result + not_applicable("Anderson-Rubin set", "it is computed for one endogenous regressor")
    regressor, outcome = form.residuals.T
    cross = form.variance.cross_covariance(form.excluded, outcome, regressor)
    intervals = confidence_set(
        form.slopes[:, 1],
        form.slopes[:, 0],
        (
            form.variance.covariance(form.excluded, outcome),
            cross + cross.T,
            form.variance.covariance(form.excluded, regressor),
        ),
        form.instruments * special.fdtri(form.instruments, form.variance.df, LEVEL),
    )
    return result + Result(statistic_rows=set_statistics(intervals, form.names[0]))


def set_statistics(intervals: list[Interval], term: str) -> tuple[Statistic, ...]:
    bounds = [
        Statistic(f"anderson_rubin_{side}", bound, term)
        for interval in intervals
        for side, bound in zip(("low", "high"), interval, strict=True)
    ]
    return (Statistic("anderson_rubin_intervals", len(intervals), term), *bounds)


def confidence_set(
    outcome: Floats, regressor: Floats, covariances: tuple[Floats, Floats, Floats], critical: float
) -> list[Interval]:
    """Every b with m' V^-1 m <= critical, where m = outcome - b regressor and V = V0 - b V1 + b^2 V2.

    The set's ends solve det(critical V - m m') = 0, a quadratic eigenvalue problem, so no grid can miss a
    piece. The set may be empty, unbounded, or in several pieces.
    """
    unit = np.sqrt(np.trace(covariances[0]) / np.trace(covariances[2]))
    size = np.sqrt(np.trace(covariances[0]))
    outcome, regressor = outcome / size, regressor * unit / size
    v0, v1, v2 = (matrix * unit**power / size**2 for power, matrix in enumerate(covariances))

    constant = critical * v0 - np.outer(outcome, outcome)
    linear = np.outer(outcome, regressor) + np.outer(regressor, outcome) - critical * v1
    quadratic = critical * v2 - np.outer(regressor, regressor)
    zero, identity = np.zeros_like(v0), np.eye(len(v0))
    roots = linalg.eigvals(
        np.block([[zero, identity], [-constant, -linear]]), np.block([[identity, zero], [zero, quadratic]])
    )
    roots = roots[np.isfinite(roots)]
    ends = [-np.inf, *np.unique(roots.real[np.abs(roots.imag) <= 1e-9 * (1 + np.abs(roots))]), np.inf]

    intervals: list[Interval] = []
    for low, high in pairwise(ends):
        inside = np.tan((np.arctan(low) + np.arctan(high)) / 2)
        if np.linalg.eigvalsh(constant + inside * linear + inside**2 * quadratic)[0] >= 0:
            start = intervals.pop()[0] if intervals and intervals[-1][1] == low else low
            intervals.append((start, high))
    return [(float(low * unit), float(high * unit)) for low, high in intervals]
