"""A short cut where rows link the levels at random, so that a few steps of conjugate gradients are enough.

The largest effect is eliminated exactly, and all columns take each step together. What does not converge in those
steps goes to the general solver.
"""

from itertools import combinations
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Groups, Mask
from restudy.estimators.core.absorb.solver import TOLERANCE, Solver, on_columns

MOST_STEPS = 25


class Mixed:
    def __init__(self, largest: Groups, others: list[Groups], weights: Floats | None, general: Solver) -> None:
        self.largest, self.others, self.weights, self.general = largest, others, weights, general
        self.totals, *own = (one.sizes * 1.0 if weights is None else one.sums(weights) for one in (largest, *others))
        self.diagonal, self.starts = np.concatenate(own)[:, None], np.cumsum([0, *(one.count for one in others)])

    def remove(self, matrix: Floats) -> None:
        """In place, on a column-major matrix."""
        on_columns(matrix, np.flatnonzero(~self._attempt(matrix)), self.general.remove)

    def _attempt(self, matrix: Floats) -> Mask:
        """Changes the columns that converge, and tells which they are."""
        means, sums, bounds = [], [], []
        for values in matrix.T:
            weighted = values if self.weights is None else values * self.weights
            means.append(self.largest.sums(weighted) / self.totals)
            sums.append(np.concatenate([one.sums(weighted) for one in self.others]))
            bounds.append(TOLERANCE**2 * (weighted @ values))
        table, first = self._with_largest(), np.column_stack(means)
        effects, converged = self._steps(table, np.column_stack(sums) - table.T @ first, np.array(bounds))
        first -= table @ effects / self.totals[:, None]
        for position in np.flatnonzero(converged):
            own = np.split(effects[:, position].copy(), self.starts[1:-1])
            for levels, fitted in zip((self.largest, *self.others), (first[:, position].copy(), *own), strict=True):
                matrix[:, position] -= fitted[levels.codes]
        return converged

    def _steps(self, table: Any, residuals: Floats, bounds: Floats) -> tuple[Floats, Mask]:
        """The other effects. A column stops moving once it has converged, so it does not depend on its neighbours."""
        pairs, effects = self._among_others(), np.zeros(residuals.shape)
        direction = residuals / self.diagonal
        size = np.sum(residuals * direction, axis=0)
        for _ in range(MOST_STEPS):
            if not (moving := size > bounds).any():
                break
            image = self.diagonal * direction - table.T @ (table @ direction / self.totals[:, None])
            for rows, columns, crossed in pairs:
                image[rows] += crossed @ direction[columns]
                image[columns] += crossed.T @ direction[rows]
            curvature = np.sum(direction * image, axis=0)
            step = size / np.where(moving & (curvature > 0), curvature, np.inf)
            effects += step * direction
            residuals -= step * image
            size, before = np.sum(residuals**2 / self.diagonal, axis=0), size
            direction = residuals / self.diagonal + size / np.where(moving, before, np.inf) * direction
        return effects, size <= bounds

    def _with_largest(self) -> Any:
        """The rows' weights, by level of the largest effect and of the others side by side."""
        from scipy import sparse

        codes, width = self.largest.codes, len(self.others)
        order = slice(None) if (codes[1:] >= codes[:-1]).all() else np.argsort(codes, kind="stable")
        kind = np.int32 if width * len(codes) < 2**31 else np.intp
        columns = np.empty((len(codes), width), kind)
        for position, one in enumerate(self.others):
            columns[:, position] = one.codes[order] + self.starts[position]
        entries = np.ones(columns.size) if self.weights is None else np.repeat(self.weights[order], width)
        ends = np.append(0, width * np.cumsum(self.largest.sizes)).astype(kind)
        return sparse.csr_array((entries, columns.ravel(), ends), (self.largest.count, self.starts[-1]))

    def _among_others(self) -> list[tuple[slice, slice, Any]]:
        """For each pair of the others, their places and the rows' weights by both levels."""
        from scipy import sparse

        pairs, places = [], map(slice, self.starts, self.starts[1:])
        for (first, rows), (second, columns) in combinations(zip(self.others, places, strict=True), 2):
            shape, size = (first.count, second.count), len(first.codes)
            if first.count * second.count <= size:
                flat = np.bincount(first.codes * second.count + second.codes, self.weights, shape[0] * shape[1])
                pairs.append((rows, columns, flat.reshape(shape).astype(np.float64)))
            else:
                entries = np.ones(size) if self.weights is None else self.weights
                pairs.append((rows, columns, sparse.coo_array((entries, (first.codes, second.codes)), shape)))
        return pairs
