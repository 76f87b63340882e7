"""One probit by Newton's method."""

import numpy as np
from scipy import special

from restudy.base.arrays import Floats, Mask
from restudy.base.errors import StudyError
from restudy.estimators.core.binary import BinaryFit, fit_binary, inverse_information

MOST_ITERATIONS = 200


def mills_ratio(index: Floats) -> Floats:
    """phi / Phi, accurate in both tails."""
    return np.sqrt(2 / np.pi) / special.erfcx(-index / np.sqrt(2))


def fit_probit(design: Floats, outcome: Mask, weights: Floats) -> BinaryFit:
    return fit_binary(design, outcome, weights, _maximize)


def _maximize(signed: Floats, weights: Floats) -> Floats:
    """Maximizes the weighted sum of log Phi(signed @ b)."""
    weights = weights / weights.mean()
    solution, index = np.zeros(signed.shape[1]), np.zeros(len(signed))
    for _ in range(MOST_ITERATIONS):
        ratio = mills_ratio(index)
        gradient = signed.T @ (weights * ratio)
        rooted = signed * np.sqrt(weights * ratio * np.maximum(ratio + index, 0))[:, None]
        step = inverse_information(rooted.T @ rooted) @ gradient
        gain, change = gradient @ step, signed @ step
        length = _step_length(index, change, weights) if gain > 1e-6 else 1.0
        solution, index = solution + length * step, index + length * change
        if gain < 1e-12:
            return solution
    raise StudyError(f"The probit did not converge in {MOST_ITERATIONS} iterations. Simplify `selection`.")


def _step_length(index: Floats, change: Floats, weights: Floats) -> float:
    # The likelihood is concave, so it cannot have fallen while its slope along the step is still positive.
    if (weights * mills_ratio(index + change)) @ change >= 0:
        return 1.0
    start, length = weights @ special.log_ndtr(index), 1.0
    while weights @ special.log_ndtr(index + length * change) < start and length > 1e-10:
        length /= 2
    return length
