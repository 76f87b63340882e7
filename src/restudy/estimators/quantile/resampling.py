"""The pairs and cluster bootstrap of quantile regression."""

import numpy as np

from restudy.data.panel import Panel
from restudy.estimators.core.bootstrap import Draw, chosen_blocks, draw, generator_of, resampling_blocks
from restudy.estimators.quantile.options import Regression
from restudy.estimators.quantile.regression import fit_quantiles
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.solver import solve

_BATCH_VALUES = 4_000_000


def draws(panel: Panel, options: Regression, numbers: range) -> list[Draw]:
    """The general bootstrap's draws, as weights on one design, each started from the sample's own fit."""
    panel, blocks = resampling_blocks(panel, options)
    sample = Sample.of(panel, options)
    design, quantiles = sample.whiten(sample.equation.exogenous), sample.quantiles
    fitted, codes = solve(design, sample.outcome, quantiles).slopes, blocks.codes[sample.equation.rows]
    keys = by_quantile(design.columns, fitted, options.quantiles).keys
    made: dict[int, Draw] = {}
    size = max(_BATCH_VALUES // design.rows, 1)
    for first in range(0, len(numbers), size):
        chosen = (chosen_blocks(blocks, generator_of(options.seed, number)) for number in numbers[first : first + size])
        counts = np.array([np.bincount(drawn, minlength=blocks.count)[codes] for drawn in chosen], np.float64)
        solved = [
            solve(design, sample.outcome, np.full(len(counts), quantile), counts, np.tile(start, (len(counts), 1)))
            for quantile, start in zip(quantiles, fitted, strict=True)
        ]
        values = np.hstack([design.through(optima.basis, sample.outcome) for optima in solved])
        made |= {
            number: {"values": {"main": dict(zip(keys, drawn.tolist(), strict=True))}}
            for number, drawn in zip(numbers[first : first + size], values, strict=True)
            if not np.isnan(drawn).any()
        }
    # A column with no rows in the draw, such as a rare dummy, needs a design of the draw's own.
    if left := [number for number in numbers if number not in made]:
        refitted = draw(panel, options, lambda rows: fit_quantiles(rows, options.point_only()), left)
        made |= zip(left, refitted, strict=True)
    return [made[number] for number in numbers]
