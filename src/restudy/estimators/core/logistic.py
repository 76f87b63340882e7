"""Logistic regression by Newton's method."""

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError

MOST_ITERATIONS = 100


def fit_logit(basis: Floats, outcome: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The coefficients on an (n, k) orthonormal design, and the inverse of their information."""
    signs, slopes, index = 2 * outcome - 1, np.zeros(basis.shape[1]), np.zeros(len(basis))
    for _ in range(MOST_ITERATIONS):
        probability = special.expit(index)
        information = basis.T @ (basis * (weights * probability * special.expit(-index))[:, None])
        if np.linalg.eigvalsh(information)[0] < 1e-13:
            break
        step = np.linalg.solve(information, basis.T @ (weights * (outcome - probability)))
        change, start = basis @ step, weights @ special.log_expit(signs * index)
        if np.abs(change).max() < 1e-8:
            return slopes + step, np.asarray(np.linalg.inv(information), np.float64)
        length = 1.0
        while weights @ special.log_expit(signs * (index + length * change)) < start - 1e-9 and length > 1e-8:
            length /= 2
        slopes, index = slopes + length * step, index + length * change
    raise StudyError("The logit has no finite solution: its variables predict some rows perfectly. Use fewer of them.")


def propensities(whitened: Floats, outcome: Floats, weights: Floats) -> Floats:
    """Fitted by logit on a (k, n) whitened design."""
    basis = whitened.T / np.sqrt(len(outcome))
    return special.expit(basis @ fit_logit(basis, outcome, weights)[0])
