"""Shrinks the solver's problem: rows that share their large effects become one cell, and small effects are dummies.

A panel of workers who seldom change firms then has a row for each job, and years cost no iteration.
"""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats, Groups, Integers
from restudy.estimators.core.absorb.effects import Effect, Effects
from restudy.estimators.core.absorb.solver import Solver

MOST_DUMMIES = 64
# The cells' means of the dummies may take this many times a column's memory.
MOST_SIZE = 3
# Of a dummy's squares, the share under which the other effects span it.
_SPANNED = 1e-11


@dataclass(frozen=True)
class _Links:
    """The `cells` of people who have several. A person's only cell is fitted exactly, and tells nothing of the rest."""

    cells: Integers
    solver: Solver

    @classmethod
    def of(cls, cells: Groups, large: list[Effect], totals: Floats) -> "_Links | None":
        levels = [Groups(cells.representatives(one.levels.codes), one.levels.count) for one in large]
        linking = np.flatnonzero(levels[0].sizes[levels[0].codes] > 1)
        effects = Effects(tuple(Effect("", one.take(linking)) for one in levels))
        return cls(linking, Solver(effects, totals[linking], well_mixed=False)) if len(linking) else None

    def residuals(self, means: Floats) -> Floats:
        """On these cells, from (m, all cells) values."""
        left = means.take(self.cells, axis=1)
        self.solver.remove(left.T)
        return left


@dataclass(frozen=True)
class Cells:
    """`dummies` gives each row's column for each small effect, and `fitted` (cells, m) what the large ones fit of them.

    `inverse` is the pseudo-inverse of the products of what they leave (Frisch, Waugh and Lovell).
    """

    cells: Groups
    weights: Floats | None
    totals: Floats
    solver: _Links | None
    dummies: list[Integers]
    fitted: Floats
    inverse: Floats

    @classmethod
    def of(cls, cells: Groups, large: list[Effect], small: list[Effect], weights: Floats | None) -> "Cells":
        totals = cells.sizes.astype(np.float64) if weights is None else cells.sums(weights)
        solver = _Links.of(cells, large, totals) if len(large) > 1 else None
        *starts, width = np.cumsum([0, *(effect.levels.count for effect in small)])
        dummies = [effect.levels.codes + start for effect, start in zip(small, starts, strict=True)]
        means, products = np.zeros((width, cells.count)), np.zeros((width, width))
        for own in dummies:
            means += np.bincount(own * cells.count + cells.codes, weights, means.size).reshape(means.shape) / totals
            for other in dummies:
                products += np.bincount(own * width + other, weights, products.size).reshape(products.shape)
        scales = np.outer(*[np.sqrt(np.diag(products))] * 2)
        products -= means * totals @ means.T
        if solver:
            left = solver.residuals(means)
            products += left * totals[solver.cells] @ left.T
            means[:, solver.cells] -= left
        eigenvalues, vectors = np.linalg.eigh(products / scales)
        inverse = vectors / np.where(eigenvalues > _SPANNED, eigenvalues, np.inf) @ vectors.T / scales
        return cls(cells, weights, totals, solver, dummies, means.T, inverse)

    def remove(self, matrix: Floats) -> None:
        """In place."""
        fits = np.array([self.cells.sums(self._weighted(values)) / self.totals for values in matrix.T])
        if self.solver:
            fits[:, self.solver.cells] -= self.solver.residuals(fits)
        for values, fit in zip(matrix.T, fits, strict=True):
            values -= fit[self.cells.codes]
            if self.dummies:
                weighted = self._weighted(values)
                slopes = self.inverse @ sum(np.bincount(own, weighted, len(self.inverse)) for own in self.dummies)
                values += (self.fitted @ slopes)[self.cells.codes]
                for own in self.dummies:
                    values -= slopes[own]

    def _weighted(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights
