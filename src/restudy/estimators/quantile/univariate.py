"""Quantiles, losses and spreads of one weighted variable."""

import numpy as np

from restudy.base.arrays import Floats


def weighted_quantiles(values: Floats, quantiles: Floats, weights: Floats | None = None) -> Floats:
    """The lowest value at which the distribution function reaches each quantile."""
    if weights is None:
        return np.sort(values)[np.ceil(quantiles * len(values) * (1 - 1e-13)).astype(np.intp) - 1]
    order = np.argsort(values)
    shares = np.cumsum(weights[order])
    return values[order[np.searchsorted(shares, quantiles * shares[-1] * (1 - 1e-12))]]


def check_loss(residuals: Floats, quantile: float, weights: Floats | None = None) -> float:
    weighted = residuals if weights is None else residuals * weights
    return float(quantile * weighted.sum() - np.minimum(weighted, 0).sum())


def constant_losses(values: Floats, quantiles: Floats, weights: Floats | None) -> Floats:
    """The check loss of the best constant at each quantile."""
    if weights is None:
        ordered, weights = np.sort(values), np.ones(len(values))
    else:
        order = np.argsort(values)
        ordered, weights = values[order], weights[order]
    ordered = ordered - ordered[len(ordered) // 2]
    shares, sums = np.cumsum(weights), np.cumsum(weights * ordered)
    places = np.minimum(np.searchsorted(shares, quantiles * shares[-1]), len(values) - 1)
    return quantiles * (sums[-1] - ordered[places] * shares[-1]) - (sums[places] - ordered[places] * shares[places])


def spread(values: Floats) -> float:
    """The smaller of the standard deviation and the interquartile range over 1.34, unless that is zero."""
    ordered, positions = np.sort(values), np.array([0.25, 0.75]) * (len(values) - 1)
    below = positions.astype(np.intp)
    low, high = ordered[below] + (positions - below) * (
        ordered[np.minimum(below + 1, len(values) - 1)] - ordered[below]
    )
    deviation = float(values.std(ddof=1))
    # Rounding is judged on the bulk of the values, so that one wild value does not pass their range off as noise.
    bulk = ordered[-1 - len(values) // 100] - ordered[len(values) // 100]
    is_real = high - low > 1e-9 * (bulk if 1e-12 * deviation < bulk < deviation else deviation)
    return min(deviation, (high - low) / 1.34) if is_real else deviation


def mid_ranks(values: Floats, weights: Floats) -> Floats:
    """The share of the weight below each value, and half of that at it."""
    codes = np.unique(values, return_inverse=True)[1]
    shares = np.bincount(codes, weights) / weights.sum()
    return (np.cumsum(shares) - shares / 2)[codes]
