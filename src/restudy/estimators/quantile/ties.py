"""Mass points of the outcome. The theory of every quantile estimator assumes that there is none at the quantile."""

from collections.abc import Iterable

import numpy as np

from restudy.base.arrays import Floats, Mask
from restudy.base.phrases import say
from restudy.base.wording import listing
from restudy.estimators.core.cautions import Caution


def quantile_names(quantiles: Iterable[float]) -> str:
    return listing((say("{:g}", quantile) for quantile in quantiles), most=9)


def bulk(residuals: Floats) -> Floats:
    """The size of most residuals along the last axis, which no outlier sways. Rounding is judged against it."""
    sizes = np.abs(residuals)
    rank, mean = 9 * (sizes.shape[-1] - 1) // 10, sizes.mean(axis=-1, keepdims=True)
    most = np.partition(sizes, rank)[..., rank : rank + 1]
    # Where nine in ten lie on the fit, that quantile is rounding itself.
    return np.where(most > 1e-11 * mean, most, mean)


def on_fit(residuals: Floats) -> Mask:
    """The residuals that are zero but for rounding."""
    return np.abs(residuals) <= 1e-9 * bulk(residuals)


def on_mass_point(residuals: Floats, width: int) -> Mask:
    """Which of m fits pass through many rows, besides the `width` that any fit does."""
    rows = residuals.shape[1]
    return on_fit(residuals).sum(axis=1) - width > min(0.02 * rows, 2 * rows**0.5) + 3


def tie_cautions(quantiles: Floats, tied: Mask) -> list[str]:
    text = say(
        "Many rows lie exactly on the fit at the quantile {}. The standard errors and tests assume a "
        "continuous outcome, and are unreliable at such a mass point.",
        quantile_names(quantiles[tied]),
    )
    return [Caution(text, quantiles=quantiles[tied])] if tied.any() else []
