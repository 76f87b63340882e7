"""The wild cluster bootstrap of least squares, with the null imposed (Cameron, Gelbach and Miller 2008).

No draw is refitted: each is a product of the clusters' sums with its signs (Roodman et al. 2019).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.estimators.core.absorb.span import Span
from restudy.estimators.core.bootstrap import generator_of
from restudy.estimators.core.columns import combine
from restudy.estimators.core.inference import LEVEL
from restudy.estimators.core.least_squares import Solution

LAWS = {"rademacher": np.array([-1.0, 1.0]), "webb": np.sqrt([1.5, 1, 0.5, 0.5, 1, 1.5]) * np.repeat([-1, 1], 3)}
# A draw that gives the sample back must count, whatever the rounding.
_TIE = 1 - 1e-7
_FARTHEST = 1024
_BLOCK_VALUES = 4_000_000


@dataclass(frozen=True)
class WildDraws:
    """`law` names the signs' distribution. Rademacher's are all tried once where `replications` would cover them."""

    solution: Solution
    clusters: Groups
    law: str
    replications: int
    seed: int | None

    @property
    def is_exhaustive(self) -> bool:
        return self.law == "rademacher" and self.clusters.count < self.replications.bit_length()

    @property
    def count(self) -> int:
        return 2**self.clusters.count if self.is_exhaustive else self.replications

    def of_coefficients(self, loadings: Floats) -> "WildLaw":
        return WildLaw(self, loadings)

    def pulls(self, influence: Floats, residuals: Floats) -> Iterator[Floats]:
        """For each block of draws of these residuals, (q, clusters, draws) scores of the (n, q) influence's estimates.

        The estimates' own moves come first, as one more cluster.
        """
        own, projected = self.clusters.sums(influence * residuals[:, None]).T, self._sums(residuals)
        crossing = [self._sums(column) for column in influence.T]
        widest = max(self.clusters.count * len(own), *(block.shape[1] for block in projected))
        for signs in self._signs(max(_BLOCK_VALUES // widest, 1)):
            fitted = [block.T @ signs for block in projected]
            refit = np.array([sum(map(lambda block, fit: block @ fit, blocks, fitted)) for blocks in crossing])
            yield np.concatenate([(own @ signs)[:, None], own[:, :, None] * signs - refit], axis=1)

    def _signs(self, size: int) -> Iterator[Floats]:
        generator, law, clusters = generator_of(self.seed, 0), LAWS[self.law], self.clusters.count
        for start in range(0, self.count, size):
            numbers = np.arange(start, min(start + size, self.count))
            if self.is_exhaustive:
                yield law[(numbers >> np.arange(clusters)[:, None]) & 1]
            else:
                yield law[(generator.random((len(numbers), clusters)) * len(law)).astype(int).T]

    def _sums(self, values: Floats) -> list[Any]:
        """Each cluster's sum of `values` times a basis of all that a refit removes."""
        blocks = [np.array([self.clusters.sums(column * values) for column in self._basis.T]).T]
        return blocks + (self._span.sums(self.clusters, values) if self._span else [])

    @cached_property
    def _basis(self) -> Floats:
        return combine(self.solution.system.matrix, self.solution.system.basis)

    @cached_property
    def _span(self) -> Span | None:
        """Effects that are nested in the clusters take nothing from a draw."""
        equation = self.solution.system.equation
        if all(effect.levels.holds_constant(self.clusters.codes) for effect in equation.effects):
            return None
        return Span.of(equation.effects, equation.weights, "`vcov: wild`")


@dataclass(frozen=True)
class WildLaw:
    """Tests of m quantities that are (m, K) `loadings` times the coefficients. One with NaN has no test."""

    draws: WildDraws
    loadings: Floats

    def transformed(self, loadings: Floats) -> "WildLaw":
        unknown = (loadings != 0) @ np.isnan(self.loadings)
        return replace(self, loadings=np.where(unknown, np.nan, loadings @ np.nan_to_num(self.loadings)))

    def inference(self, values: Floats) -> Floats:
        """(m, 3): each p-value, and the ends of the values that the test does not reject."""
        return np.array([self._one(own, value) for own, value in zip(self.loadings, values, strict=True)])

    def joint_p_value(self, values: Floats) -> float | None:
        if np.isnan(self.loadings).any():
            return None
        influence, errors = self._influence(self.loadings), self.draws.solution.residuals
        # In an orthonormal basis, the quantities' units do not matter.
        influence, triangle = np.linalg.qr(influence)
        values = np.linalg.solve(triangle.T, values)
        scores = self.draws.clusters.sums(influence * errors[:, None])
        observed, exceeding = values @ np.linalg.solve(scores.T @ scores, values), 0
        for pulls in self.draws.pulls(influence, errors + influence @ values):
            inverses = np.linalg.pinv(np.einsum("igb,jgb->bij", pulls[:, 1:], pulls[:, 1:]), hermitian=True)
            exceeding += np.sum(np.einsum("ib,bij,jb->b", pulls[:, 0], inverses, pulls[:, 0]) >= _TIE * observed)
        return float(exceeding / self.draws.count)

    def _influence(self, loadings: Floats) -> Floats:
        return combine(self.draws.solution.system.matrix, self.draws.solution.influence @ loadings.T)

    def _one(self, loadings: Floats, value: float) -> list[float]:
        if np.isnan(loadings).any():
            return [np.nan] * 3
        influence, errors = self._influence(loadings[None]), self.draws.solution.residuals
        own = influence[:, 0]
        if not (error := np.linalg.norm(self.draws.clusters.sums(own * errors))):
            return [np.nan] * 3
        # A null t standard errors away adds t times this to the residuals, so each draw is a quadratic in t.
        shift = own * error / (own @ own)
        blocks = zip(self.draws.pulls(influence, errors), self.draws.pulls(influence, shift), strict=True)
        level, slope, squares, cross, curve = np.hstack(
            [[a[0], b[0], *((x[1:] * y[1:]).sum(axis=0) for x, y in ((a, a), (a, b), (b, b)))] for (a,), (b,) in blocks]
        )

        def p_value(t: float) -> float:
            return float(np.mean((level + t * slope) ** 2 >= _TIE * t**2 * (squares + 2 * t * cross + t**2 * curve)))

        def end(side: int) -> float:
            inside, outside = 0.0, float(side)
            while p_value(outside) >= round(1 - LEVEL, 9):
                if abs(outside) >= _FARTHEST:
                    return side * np.inf
                inside, outside = outside, 2 * outside
            for _ in range(40):
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if p_value(middle) >= round(1 - LEVEL, 9) else (inside, middle)
            return inside

        return [p_value(value / error), value - end(1) * error, value - end(-1) * error]
