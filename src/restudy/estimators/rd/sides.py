"""One side of the cutoff, sorted once, and polynomial fits on the rows nearest to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restudy.base.arrays import Floats, Integers
from restudy.base.errors import StudyError
from restudy.estimators.rd.design import Design
from restudy.estimators.rd.neighbours import NEIGHBOURS, neighbour_residuals
from restudy.estimators.rd.options import Kernel

# The powers of this many points stay in the processor's cache.
_BLOCK = 16_384


def kernel_weights(kernel: Kernel, scaled: Floats) -> Floats:
    """At distances from 0 to 1, in bandwidths. Constant factors cancel."""
    if kernel == "uniform":
        return np.ones(len(scaled))
    return 1 - (scaled if kernel == "triangular" else scaled * scaled)


def powers_of(scaled: Floats, order: int) -> Floats:
    powers = np.empty((order + 1, len(scaled)))
    powers[0] = 1
    for power in range(order):
        np.multiply(powers[power], scaled, out=powers[power + 1])
    return powers


def normal_equations(scaled: Floats, weights: Floats, values: Floats, order: int) -> tuple[Floats, Floats]:
    """The weighted cross-products of the powers, and those with (n,) or (k, n) `values`."""
    moments, cross = np.zeros(2 * order + 1), np.zeros((order + 1, *values.shape[:-1]))
    for start in range(0, len(scaled), _BLOCK):
        block = slice(start, start + _BLOCK)
        powers, own = powers_of(scaled[block], order), weights[block]
        moments += np.append(powers[:-1] @ own, powers @ (own * powers[-1]))
        cross += powers @ (values[..., block] * own).T
    # The first depend only on the sum of two powers.
    return moments[np.add.outer(np.arange(order + 1), np.arange(order + 1))], cross


class Side:
    """`distance` rises from the cutoff, so every window is a prefix. `direction` is -1 on the left.

    The (k, n) `values` are the outcome, the treatment if the design is fuzzy, then the covariates.
    """

    def __init__(self, design: Design, direction: int, variance: str) -> None:
        order, distance = design.in_order
        middle = np.searchsorted(distance, 0)
        own = slice(middle, None) if direction > 0 else slice(middle)
        self.direction, self.variance, self._slack = direction, variance, design.slack
        self.distance, self.rows = np.abs(distance[own][::direction]), order[own][::direction]
        columns = design.columns
        # Centred, so that a large mean costs no precision. Jumps do not change.
        self.values = np.empty((len(columns), len(self.rows)))
        for values, column, centre in zip(self.values, columns, design.centres, strict=True):
            np.subtract(column.values[self.rows], centre, out=values)
        self.weights = None if design.weights is None else design.weights[self.rows]
        self.clusters = design.clusters.codes[self.rows] if design.clusters else None
        self._neighbours = np.empty((len(columns), 0))

    @property
    def uses_neighbours(self) -> bool:
        return self.variance in ("nn", "nncluster")

    @cached_property
    def starts(self) -> Integers:
        """The first row of each distinct value."""
        return np.flatnonzero(np.append(True, self.distance[1:] != self.distance[:-1]))

    def inside(self, bandwidth: float, kernel: Kernel) -> int:
        """The number of rows with a positive weight."""
        if kernel == "uniform":
            return int(np.searchsorted(self.distance, bandwidth + self._slack(bandwidth), "right"))
        return int(np.searchsorted(self.distance, bandwidth))

    def distinct(self, rows: int) -> int:
        return int(np.searchsorted(self.starts, rows))

    def neighbour_residuals(self, rows: int) -> Floats:
        """Of the first `rows` among themselves. Only those near a window's edge differ from a wider window's."""
        known, points = self._neighbours.shape[1], self.distinct(rows)
        shared = max(min(points, self.distinct(known)) - NEIGHBOURS - 1, 0)
        reused, start = self.starts[shared], self.starts[max(shared - NEIGHBOURS - 1, 0)]
        fresh = neighbour_residuals(self.distance[start:rows], self.values[:, start:rows])
        residuals = np.concatenate([self._neighbours[:, :reused], fresh[:, reused - start :]], axis=1)
        if rows > known:
            self._neighbours = residuals
        return residuals


@dataclass(frozen=True)
class Polynomial:
    """Weighted least squares on a side's first `rows`, of which some may have no weight.

    `scaled` is the distance over `unit`. Coefficients are those of the signed distance.
    """

    side: Side
    rows: int
    bandwidth: float
    unit: float
    scaled: Floats
    weights: Floats
    bread: Floats
    cross: Floats

    @classmethod
    def fit(cls, side: Side, order: int, bandwidth: float, kernel: Kernel, rows: int | None = None) -> "Polynomial":
        inside = side.inside(bandwidth, kernel)
        rows = rows or inside
        unit = float(side.distance[inside - 1]) or 1.0
        scaled = side.distance[:rows] / unit
        weights = kernel_weights(kernel, scaled * (unit / bandwidth))
        weights[inside:] = 0
        if side.weights is not None:
            weights *= side.weights[:rows]
        gram, cross = normal_equations(scaled, weights, side.values[:, :rows], order)
        if np.linalg.cond(gram) > 1e15:
            raise StudyError(
                f"A polynomial of order {order} cannot be fitted within {bandwidth:g} of the cutoff: the running "
                f"variable's {side.distinct(inside):,} values there are too bunched. Change `bandwidth` or `order`."
            )
        return cls(side, rows, bandwidth, unit, scaled, weights, np.linalg.inv(gram).astype(float), cross)

    @cached_property
    def powers(self) -> Floats:
        return powers_of(self.scaled, len(self.bread) - 1)

    def coefficient(self, power: int) -> Floats:
        """One value a variable."""
        return self.bread[power] @ self.cross * self._scale(power)

    def loadings(self, power: int) -> Floats:
        """What each row's value adds to a coefficient."""
        return (self.bread[power] * self._scale(power)) @ self.powers * self.weights

    def leakage(self, loadings: Floats) -> float:
        """What a unit of the first omitted power adds to the coefficient that has these loadings."""
        omitted = self.powers[-1] * self.side.distance[: self.rows]
        return float(loadings @ omitted) * self.side.direction / self._scale(len(self.powers) - 1)

    def partial_products(self) -> Floats:
        """The variables' (k, k) weighted cross-products, net of the polynomial."""
        values = self.side.values[:, : self.rows]
        return (values * self.weights) @ values.T - self.cross.T @ self.bread @ self.cross

    def plain_residuals(self) -> Floats:
        return self.side.values[:, : self.rows] - (self.bread @ self.cross).T @ self.powers

    def residuals(self) -> Floats:
        """(k, rows), scaled as the side's variance asks."""
        side, parameters = self.side, len(self.powers)
        if side.uses_neighbours:
            return side.neighbour_residuals(self.rows)
        residuals = self.plain_residuals()
        if side.variance in ("hc2", "hc3"):
            leverage = np.einsum("ji,ji->i", self.bread @ self.powers, self.powers) * self.weights
            return residuals / np.maximum(1 - leverage, 1e-8) ** (0.5 if side.variance == "hc2" else 1)
        rows = {"hc0": self.rows - parameters, "robust": self.rows, "cluster": self.rows - 1}[side.variance]
        return residuals * np.sqrt(rows / (self.rows - parameters))

    def covariance(self, loadings: Floats, residuals: Floats) -> Floats:
        """Of `loadings` times each of the variables that have these (m, rows) residuals."""
        scores = residuals * loadings
        if self.side.clusters is None:
            return scores @ scores.T
        codes = self.side.clusters[: self.rows]
        clusters = np.count_nonzero(np.bincount(codes))
        if clusters < 2:
            raise StudyError("A side of the cutoff has a single cluster within the bandwidth. Cluster more finely.")
        sums = np.array([np.bincount(codes, score) for score in scores])
        # Fitted residuals carry this factor themselves.
        factor = (self.rows - 1) / (self.rows - len(self.powers)) if self.side.uses_neighbours else 1
        return sums @ sums.T * clusters / (clusters - 1) * factor

    def _scale(self, power: int) -> float:
        return (self.side.direction / self.unit) ** power


def covariate_adjustment(products: Floats, responses: int) -> tuple[Floats, list[int]]:
    """(responses, k) loadings that take the covariates out of each response, and the covariates that were used."""
    remainder, used = products.copy(), []
    for position in range(responses, len(products)):
        pivot = remainder[position, position]
        if pivot > 1e-10 * products[position, position] > 0:
            remainder -= np.outer(remainder[position], remainder[position]) / pivot
            used.append(position)
    loadings = np.eye(responses, len(products))
    scale = np.sqrt(np.diag(products)[used])
    standardized = products[np.ix_(used, used)] / np.outer(scale, scale)
    loadings[:, used] = -(np.linalg.solve(standardized, products[used, :responses] / scale[:, None]) / scale[:, None]).T
    return loadings, used
