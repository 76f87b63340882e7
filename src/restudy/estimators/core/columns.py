"""Triangular factors of tall matrices, and the choice of independent columns."""

from collections.abc import Iterable

import numpy as np

from restudy.base.arrays import Floats

# A column is collinear when less than this share of its spread is left by the earlier ones. The bound
# sits above single-precision rounding, which Stata files carry.
COLLINEAR = 5e-7
# A column is constant, or absorbed, when a transform leaves only this share of its size.
VANISHED = 1e-12

_BLOCK_ROWS = 2048


def triangular_factor(matrix: Floats) -> Floats:
    """The (k, k) R of the QR decomposition of an (n, k) matrix, by blocks of rows that fit the cache.

    R'R equals X'X, so R stands in for the data in every least-squares step, without the loss of
    precision that forming X'X brings.
    """
    from scipy.linalg import lapack

    rows, width = matrix.shape
    factor = np.zeros((width, width), order="F")
    for start in range(0, rows, _BLOCK_ROWS):
        factor = lapack.dtpqrt(0, min(8, width), factor, matrix[start : start + _BLOCK_ROWS], overwrite_a=True)[0]
    return np.triu(factor)


def noise_floor(factor: Floats, sizes: Floats, constant: int | None) -> Floats:
    """For each column, the length under which what is left of it counts as nothing.

    `sizes` are the columns' lengths before any transform, and `constant` is the intercept's position.
    """
    spread = factor if constant is None else residualize(factor, factor[:, [constant]])
    return np.maximum(COLLINEAR * np.linalg.norm(spread, axis=0), VANISHED * sizes)


def independent_columns(
    factor: Floats, order: Iterable[int], floor: Floats, storage: Floats | None = None
) -> list[int]:
    """The columns, taken in `order`, that the ones kept before them do not span.

    `storage` holds the length of each one's rounding, which is all that is left of a small share beside large ones.
    """
    basis = np.empty((len(factor), len(factor)), order="F")
    # For each vector of the basis, the columns that make it up, times their rounding.
    noises = np.empty((0 if storage is None else len(storage), len(factor)), order="F")
    kept: list[int] = []
    for position in order:
        earlier = basis[:, : len(kept)]
        coordinates = earlier.T @ factor[:, position]
        remainder = factor[:, position] - earlier @ coordinates
        remainder -= earlier @ (earlier.T @ remainder)  # restores orthogonality
        noise = noises[:, : len(kept)] @ -coordinates
        if storage is not None:
            noise[position] += storage[position]
        length = np.linalg.norm(remainder)
        if length > max(floor[position], (noise @ noise) ** 0.5):
            basis[:, len(kept)], noises[:, len(kept)] = remainder / length, noise / length
            kept.append(position)
    return kept


def residualize(values: Floats, regressors: Floats) -> Floats:
    """What is left of `values` after least squares on full-rank `regressors`."""
    basis = np.linalg.qr(regressors)[0]
    return values - basis @ (basis.T @ values)


def combine(matrix: Floats, loadings: Floats) -> Floats:
    """`matrix @ loadings`, column-major like the matrix."""
    return (loadings.T @ matrix.T).T


def null_directions(matrix: Floats, constant: int | None) -> Floats:
    """(k, m) combinations of an (n, k) matrix's columns that are zero in every row.

    These rows do not identify the coefficient of a column that takes part in one.
    """
    factor = triangular_factor(matrix)
    sizes = np.linalg.norm(factor, axis=0)
    kept = independent_columns(factor, range(len(factor)), noise_floor(factor, sizes, constant))
    lost = np.setdiff1d(range(len(factor)), kept)
    directions = np.eye(len(factor))[:, lost]
    loadings = np.linalg.lstsq(factor[:, kept] / sizes[kept], factor[:, lost])[0]
    directions[kept] = -np.where(np.abs(loadings) > COLLINEAR * sizes[lost], loadings, 0) / sizes[kept, None]
    return directions
