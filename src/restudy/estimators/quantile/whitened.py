"""A design made orthonormal, so that the solver need not care for its columns' scales."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats, Integers
from restudy.estimators.core.columns import independent_columns, noise_floor, triangular_factor
from restudy.estimators.core.design import Column, storage_noise

BLOCK = 4_096


@dataclass(frozen=True)
class Whitened:
    """The (k, n) `matrix` has rows of unit weighted mean square. Coefficients on `columns` are `loadings` @ its own.

    The `weights` average 1. `dropped` names the collinear columns.
    """

    columns: list[Column]
    matrix: Floats
    loadings: Floats
    weights: Floats | None
    dropped: list[str]

    @classmethod
    def of(cls, columns: Sequence[Column], weights: Floats | None = None) -> "Whitened":
        """Dummies give way to other columns, and later columns to earlier ones."""
        weights = None if weights is None else weights / weights.mean()
        matrix = np.array([column.values for column in columns], np.float64)
        factor = _factor(matrix, weights)
        floor = noise_floor(factor, np.linalg.norm(factor, axis=0), 0 if columns[0].role == "intercept" else None)
        order = sorted(range(len(columns)), key=lambda position: columns[position].role == "dummy")
        kept = sorted(independent_columns(factor, order, floor, storage_noise(columns, matrix.shape[1])))
        triangle = np.linalg.qr(factor[:, kept], mode="r") / np.sqrt(matrix.shape[1])
        loadings = solve_triangular(triangle * np.sign(np.diag(triangle))[:, None], np.eye(len(kept)))
        spread = np.zeros((len(kept), len(columns)))
        spread[:, kept] = loadings.T
        for start in range(0, matrix.shape[1], BLOCK):
            matrix[: len(kept), start : start + BLOCK] = spread @ matrix[:, start : start + BLOCK]
        dropped = [column.name for position, column in enumerate(columns) if position not in kept]
        return cls([columns[position] for position in kept], matrix[: len(kept)], loadings, weights, dropped)

    @property
    def width(self) -> int:
        return len(self.matrix)

    @property
    def rows(self) -> int:
        return self.matrix.shape[1]

    @cached_property
    def leverage(self) -> Floats:
        """Without the rows' weights."""
        return np.einsum("jn,jn->n", self.matrix, self.matrix) / self.rows

    @cached_property
    def closeness(self) -> Floats:
        """One over how far a row's fit moves with an error in the coefficients. Rows of rare dummies move most."""
        leverage = self.leverage * (self.rows / self.width)
        return 1 / np.sqrt(leverage * (1 + leverage) + 1e-12)

    @cached_property
    def sample(self) -> Integers:
        """Rows enough for a start and a curvature, spread over the data whatever its order."""
        size = max(250 * self.width, int(self.rows**0.72))
        if 2 * size >= self.rows:
            return np.arange(self.rows)
        return ((np.arange(size) + np.random.default_rng(0).random(size)) * (self.rows / size)).astype(np.intp)

    @cached_property
    def sample_matrix(self) -> Floats:
        return self.matrix if len(self.sample) == self.rows else self.matrix.take(self.sample, axis=1)

    def through(self, basis: Integers, outcome: Floats) -> Floats:
        """The (P, k) coefficients that fit these (P, k) rows exactly, from the columns as they were given.

        They are NaN for a basis that is not complete.
        """
        complete, values = (basis >= 0).all(axis=1), np.full(basis.shape, np.nan)
        chosen = np.sort(basis[complete], axis=1)
        rows = np.stack([column.values[chosen] for column in self.columns], axis=2)
        scale = 2.0 ** np.round(np.log2(np.abs(rows).max(axis=1, keepdims=True)))
        scaled = np.linalg.solve(rows / scale, outcome[chosen][:, :, None])[:, :, 0]
        # Rounding must not pass a zero at a mass point off as a value that varies between draws.
        least = np.abs(outcome[chosen]).min(axis=1, keepdims=True, initial=np.inf, where=outcome[chosen] != 0)
        scaled[np.abs(scaled) <= 1e-14 * least] = 0
        values[complete] = scaled / scale[:, 0]
        return values


def _factor(matrix: Floats, weights: Floats | None) -> Floats:
    """Cholesky's where the columns are far from collinear, as it is three times as fast as QR."""
    blocks = (slice(start, start + BLOCK) for start in range(0, matrix.shape[1], BLOCK))
    gram = matrix @ matrix.T if weights is None else sum((matrix[:, b] * weights[b]) @ matrix[:, b].T for b in blocks)
    sizes = np.sqrt(np.diag(gram))
    if sizes.all() and np.linalg.eigvalsh(correlations := gram / np.outer(sizes, sizes))[0] > 1e-7:
        return np.linalg.cholesky(correlations).T * sizes
    return triangular_factor(matrix.T if weights is None else (matrix * np.sqrt(weights)).T)
