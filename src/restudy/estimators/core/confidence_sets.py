"""Confidence sets that stay valid when a ratio's denominator is near zero."""

from itertools import pairwise

import numpy as np
from scipy import linalg

from restudy.base.arrays import Floats
from restudy.estimators.core.result import Statistic

Interval = tuple[float, float]


def set_statistics(intervals: list[Interval], term: str, quantile: float | None = None) -> tuple[Statistic, ...]:
    bounds = [
        Statistic(f"anderson_rubin_{side}", bound, term, quantile=quantile)
        for interval in intervals
        for side, bound in zip(("low", "high"), interval, strict=True)
    ]
    return (Statistic("anderson_rubin_intervals", len(intervals), term, quantile=quantile), *bounds)


def confidence_set(
    outcome: Floats, regressor: Floats, covariances: tuple[Floats, Floats, Floats], critical: float
) -> list[Interval]:
    """Every b with m' V^-1 m <= critical, where m = outcome - b regressor and V = V0 - b V1 + b^2 V2.

    The set's ends solve det(critical V - m m') = 0, a quadratic eigenvalue problem, so no grid can miss a
    piece. The set may be empty, unbounded, or in several pieces.
    """
    size = np.sqrt(np.trace(covariances[0]) or 1)
    unit = size / (np.sqrt(np.trace(covariances[2])) + np.linalg.norm(regressor))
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
