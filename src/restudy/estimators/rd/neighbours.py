"""Nearest-neighbour residuals (Abadie and Imbens 2006), as Calonico, Cattaneo and Titiunik (2014) use them."""

import numpy as np

from restudy.base.arrays import Floats

NEIGHBOURS = 3
# Two gaps count as equal when they differ by less than this share, as they do on a grid such as 0.1, 0.2, 0.3.
EQUAL_GAPS = 1.5e-8
_BLOCK = 32_768


def neighbour_residuals(distance: Floats, values: Floats) -> Floats:
    """Each of the (k, n) `values` less the mean of its nearest rows, scaled to have the errors' variance.

    `distance` is sorted. A row takes at least three neighbours, and every row that is as near as the last.
    """
    first = np.append(True, distance[1:] != distance[:-1])
    if first.all():
        sizes, totals = _windows(distance, np.ones(len(distance)), values)
    else:
        starts, codes = np.flatnonzero(first), np.cumsum(first) - 1
        counts = np.diff(starts, append=len(distance)).astype(np.float64)
        sizes, totals = _windows(distance[starts], counts, np.add.reduceat(values, starts, axis=1))
        sizes, totals = sizes[codes], totals[:, codes]
    return (sizes * values - totals) / np.sqrt(sizes * np.maximum(sizes - 1, 1))


def _windows(points: Floats, counts: Floats, sums: Floats) -> tuple[Floats, Floats]:
    """The rows in each distinct point's neighbourhood, itself included, and their totals."""
    margin = NEIGHBOURS + 1
    points = np.concatenate([np.full(margin, -np.inf), points, np.full(margin, np.inf)])
    amounts = np.pad(np.vstack([counts, sums]), ((0, 0), (margin, margin)))
    wanted = min(NEIGHBOURS + 1, counts.sum())
    windows = np.empty((len(amounts), len(counts)))
    for start in range(0, len(counts), _BLOCK):
        stop = min(start + _BLOCK, len(counts))
        own = slice(start + margin, stop + margin)
        window, lower = amounts[:, own].copy(), np.arange(own.start - 1, own.stop - 1)
        upper = lower + 2
        for _ in range(NEIGHBOURS):
            below, above = points[own] - points.take(lower), points.take(upper) - points[own]
            reach = np.where(window[0] < wanted, np.minimum(below, above) * (1 + EQUAL_GAPS), -1)
            down, up = below <= reach, above <= reach
            window += amounts.take(lower, axis=1) * down + amounts.take(upper, axis=1) * up
            lower, upper = lower - down, upper + up
        windows[:, start:stop] = window
    return windows[0], windows[1:]
