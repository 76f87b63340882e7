"""Confidence intervals by inverting the rank-score test (Koenker 1994), for errors independent of the regressors.

The test of one coefficient is the slope of the objective in it, once the others are optimal. So an end of the
interval is where that slope reaches the critical value: the optimum of the objective tilted by that value.
"""

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.estimators.core.inference import LEVEL
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.variance import meat
from restudy.estimators.quantile.whitened import Whitened


def rank_intervals(design: Whitened, outcome: Floats, slopes: Floats, quantiles: Floats) -> Floats:
    """(quantiles * k, 2). An end that the test never rejects is infinite."""
    loadings = design.loadings
    # Each column's part that the others do not explain, as loadings on the whitened design.
    own_parts = loadings / np.sum(loadings**2, axis=1, keepdims=True)
    scales = np.sqrt(np.einsum("jk,kl,jl->j", own_parts, meat(design), own_parts))
    critical = special.stdtrit(design.rows - design.width, (1 + LEVEL) / 2)
    level, term, sign = (
        grid.ravel() for grid in np.meshgrid(range(len(quantiles)), range(design.width), (-1, 1), indexing="ij")
    )
    pushes = sign * critical * np.sqrt(quantiles * (1 - quantiles))[level] * scales[term]
    optima = solve(design, outcome, quantiles[level], start=slopes[level], tilts=pushes[:, None] * loadings[term])
    ends = np.where(optima.unbounded, sign * np.inf, np.einsum("pk,pk->p", optima.slopes, loadings[term]))
    return ends.reshape(-1, 2)
