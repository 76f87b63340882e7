"""The bootstraps of quantile regression."""

import numpy as np

from restudy.arrays import Floats
from restudy.data.panel import Panel
from restudy.estimators.bootstrap import Draw, chosen_blocks, generator_of, resampling_blocks
from restudy.estimators.quantile.options import Regression
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.whitened import Whitened

_BATCH_VALUES = 2_000_000
BURN_IN = 10


def draws(panel: Panel, options: Regression, numbers: range) -> list[Draw]:
    """The general bootstrap's draws, as weights on one design, each started from the sample's own fit."""
    panel, blocks = resampling_blocks(panel, options)
    sample = Sample.of(panel, options)
    design, quantiles = sample.whiten(sample.equation.exogenous), sample.quantiles
    fitted, codes = solve(design, sample.outcome, quantiles).slopes, blocks.codes[sample.equation.rows]
    keys = by_quantile(design.columns, fitted, options.quantiles).keys
    made: list[Draw] = []
    size = max(_BATCH_VALUES // design.rows, 1)
    for first in range(0, len(numbers), size):
        chosen = (chosen_blocks(blocks, generator_of(options.seed, number)) for number in numbers[first : first + size])
        counts = np.array([np.bincount(drawn, minlength=blocks.count)[codes] for drawn in chosen], np.float64)
        solved = [
            solve(design, sample.outcome, np.full(len(counts), quantile), counts, np.tile(start, (len(counts), 1)))
            for quantile, start in zip(quantiles, fitted, strict=True)
        ]
        values = np.hstack([design.through(optima.basis, sample.outcome) for optima in solved])
        made += [
            {"failure": "A column, such as a rare dummy, had no rows in the draw."}
            if np.isnan(drawn).any()
            else {"values": {"main": dict(zip(keys, drawn.tolist(), strict=True))}}
            for drawn in values
        ]
    return made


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
    pulls = np.where(np.abs(residuals) < 1e-9 * np.abs(residuals).mean(), 0, quantiles[:, None] - (residuals < 0))
    chain = np.empty((BURN_IN + length, *slopes.shape))
    for state in chain:
        for position, column in enumerate(design.matrix):
            weighted = column * weights
            excess = np.bincount(generator.integers(rows, size=rows), minlength=rows) - 1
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
    return chain[BURN_IN:].reshape(length, -1)
