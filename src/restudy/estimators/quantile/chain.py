"""The Markov chain marginal bootstrap."""

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.estimators.core.bootstrap import generator_of
from restudy.estimators.quantile.ties import on_fit
from restudy.estimators.quantile.whitened import Whitened

BURN_IN = 10


def marginal_chain(
    design: Whitened, outcome: Floats, slopes: Floats, quantiles: Floats, length: int, seed: int | None
) -> Floats:
    """(length, quantiles * k) coefficients from the Markov chain marginal bootstrap (He and Hu 2002).

    Each step solves one coefficient's first-order condition, set equal to a resampled sum of the scores. The
    design is orthonormal, as in Kocherginsky, He and Mu (2005), so the chain has next to no memory.
    """
    rows, weights = design.rows, 1.0 if design.weights is None else design.weights
    generator, slopes, each = generator_of(seed, 0), slopes.copy(), np.arange(len(quantiles))[:, None]
    residuals = outcome - slopes @ design.matrix
    pulls = np.where(on_fit(residuals), 0, quantiles[:, None] - (residuals < 0))
    # The draws follow the rows' content, not their order in the file.
    ranks = np.argsort(np.lexsort([np.broadcast_to(weights, rows), *(one.values for one in design.columns), outcome]))
    chain = np.empty((BURN_IN + length, *slopes.shape))
    for state in chain:
        for position, column in enumerate(design.matrix):
            weighted = column * weights
            excess = np.bincount(generator.integers(rows, size=rows), minlength=rows)[ranks] - 1
            target = pulls @ (weighted * excess) * np.sqrt(rows / (rows - design.width))
            # The condition falls by a row's weighted size as the step passes that row's own exact fit.
            steps = np.divide(residuals, column, out=np.zeros_like(residuals), where=np.abs(column) > 1e-12)
            order = steps.argsort(axis=1)
            start = quantiles * weighted.sum() - weighted[weighted < 0].sum()
            passed = (np.abs(weighted)[order].cumsum(axis=1) < (start - target)[:, None]).sum(axis=1, keepdims=True)
            step = steps[each, order[each, np.minimum(passed, rows - 1)]]
            slopes[:, position] += step[:, 0]
            residuals -= step * column
        state[:] = slopes @ design.loadings.T
    return _if_stable(chain[BURN_IN:].reshape(length, -1))


def _if_stable(draws: Floats) -> Floats:
    """Where few rows inform a coefficient, its condition may have no root nearby, and the chain leaps."""
    usual = np.ptp(np.quantile(draws, [0.25, 0.75], axis=0), axis=0) / 1.349
    if (draws.std(axis=0) > (1.5 + 10 / np.sqrt(len(draws))) * usual).any():
        raise StudyError(
            "The Markov chain is unstable, as happens with a dummy for few rows, heavy ties or an extreme quantile. "
            "Use `vcov: bootstrap`."
        )
    return draws
