"""Cattaneo, Jansson and Ma's (2020) density: the slope of a local polynomial through the distribution function."""

from dataclasses import dataclass
from functools import cache
from math import factorial

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.estimators.rd.options import Kernel
from restudy.estimators.rd.sides import kernel_weights, normal_equations

SPARE_VALUES = 20
# Each kernel as a polynomial on [0, 1].
_SHAPES = {"uniform": (1,), "triangular": (1, -1), "epanechnikov": (1, 0, -1)}


@dataclass(frozen=True)
class Steps:
    """One side's distribution function: its rising `points`, and the rank of the last row at each.

    `counts` are the rows at each point, or None for one. `distinct` has the distinct distances from the cutoff.
    """

    points: Floats
    ranks: Floats
    counts: Floats | None
    distinct: Floats
    rows: int

    @classmethod
    def of(cls, points: Floats, rows: int, joins_ties: bool) -> "Steps":
        """`points` are sorted, and `rows` counts both sides. Ranks start anew on each: only their slope matters."""
        last = np.append(points[1:] != points[:-1], True)
        values = points if last.all() else points[last]
        distinct = -values[::-1] if points[0] < 0 else values
        if not joins_ties or len(values) == len(points):
            return cls(points, np.arange(len(points), dtype=float), None, distinct, rows)
        ranks = np.flatnonzero(last).astype(float)
        return cls(values, ranks, np.diff(ranks, prepend=-1), distinct, rows)

    def holding(self, order: int) -> float:
        """The least bandwidth that a polynomial is given."""
        return float(self.distinct[: SPARE_VALUES + order + 1][-1])

    def window(self, at: float, width: float) -> slice:
        return slice(np.searchsorted(self.points, at - width), np.searchsorted(self.points, at + width, "right"))

    def rows_within(self, width: float) -> int:
        window = self.window(0, width)
        return int(window.stop - window.start if self.counts is None else self.counts[window].sum())


@dataclass(frozen=True)
class LocalFit:
    """`scaled` are the window's distances over `unit`, and `weights` those of one row at each."""

    steps: Steps
    window: slice
    unit: float
    scaled: Floats
    weights: Floats
    bread: Floats
    cross: Floats

    @classmethod
    def of(cls, steps: Steps, order: int, width: float, kernel: Kernel, at: float = 0.0) -> "LocalFit":
        window = steps.window(at, width)
        points = steps.points[window]
        if len(points) <= order or points[0] == points[-1]:
            raise _too_few(order)
        # A bandwidth may be far wider than its side.
        unit = float(max(at - points[0], points[-1] - at))
        scaled = (points - at) / unit
        weights = kernel_weights(kernel, np.abs(scaled) * (unit / width))
        masses = weights if steps.counts is None else weights * steps.counts[window]
        gram, cross = normal_equations(scaled, masses, steps.ranks[window] - steps.ranks[window.start], order)
        if not gram[0, 0] > 0 or np.linalg.cond(gram) > 1e13:
            raise _too_few(order)
        return cls(steps, window, unit, scaled, weights, np.linalg.inv(gram).astype(float), cross / (steps.rows - 1))

    def coefficient(self, power: int) -> float:
        """The first is the density."""
        return float(self.bread[power] @ self.cross) / self.unit**power

    def variance(self) -> float:
        """The density's, by the jackknife. A row raises the distribution function at every other that is no lower."""
        loadings = np.full(len(self.scaled), self.bread[1, -1])
        for coefficient in self.bread[1, -2::-1]:
            loadings *= self.scaled
            loadings += coefficient
        loadings *= self.weights
        counts = None if self.steps.counts is None else self.steps.counts[self.window]
        influence = np.cumsum((loadings if counts is None else loadings * counts)[::-1])[::-1] - loadings
        squares = influence @ (influence if counts is None else influence * counts)
        return float(squares) / (self.unit * (self.steps.rows - 1)) ** 2


def _too_few(order: int) -> StudyError:
    return StudyError(say("a side has too few distinct values near the cutoff for a polynomial of order {}", order))


def chosen_widths(sides: list[Steps], mean: float, spread: float, order: int, kernel: Kernel) -> tuple[float, float]:
    """On each side, the median of three MSE-optimal bandwidths: its own, the difference's and the sum's."""
    ends, rows = np.array([side.distinct[-1] for side in sides]), sides[0].rows

    def pilot(fitted: int, power: int) -> float:
        width = spread * _normal_reference(mean / spread, rows, fitted, power)
        return max(min(width, ends.max()), *(side.holding(fitted) for side in sides))

    narrow, wide = pilot(order, 1), pilot(order + 2, order + 1)
    variances = np.array([narrow * LocalFit.of(side, order, narrow, kernel).variance() for side in sides])
    omitted = np.array([LocalFit.of(side, order + 2, wide, kernel).coefficient(order + 1) for side in sides])
    left, right = omitted * _constants(kernel, order, 1)[0] * [(-1) ** order, 1]
    with np.errstate(divide="ignore"):
        ratios = np.append(variances, [variances.sum()] * 2) / np.square([left, right, right - left, right + left])
    least = [side.holding(order) for side in sides]
    widths = (ratios / (2 * order)) ** (1 / (2 * order + 1))
    widths = widths.clip([*least, max(least), max(least)], [*ends, ends.max(), ends.max()])
    return float(np.median(widths[[0, 2, 3]])), float(np.median(widths[1:]))


def _normal_reference(place: float, rows: int, order: int, power: int) -> float:
    """The best bandwidth for one coefficient, with the uniform kernel, at this place of a standard normal."""
    leakage, variance = _constants("uniform", order, power)
    # The first omitted power that counts is order + 1, so the normal's derivative is a Hermite polynomial's multiple.
    hermite = np.polynomial.hermite_e.hermeval(place, np.eye(order + 1)[order])
    bias = (leakage * hermite / factorial(order + 1)) ** 2 * np.exp(-(place**2) / 2) / (2 * np.pi) ** 0.5
    ratio = (2 * power - 1) / (2 * (order + 1 - power)) * variance / rows
    return float((ratio / bias) ** (1 / (2 * order + 1))) if bias > 1e-300 else np.inf


@cache
def _constants(kernel: Kernel, order: int, power: int) -> tuple[float, float]:
    """At a boundary, in the limit: what the first omitted power adds to a coefficient, and its variance."""
    series = np.polynomial.Polynomial
    shape = series(_SHAPES[kernel])
    moments = np.array([(shape * series.basis(k)).integ()(1) for k in range(2 * order + 2)])
    bread = np.linalg.inv(moments[np.add.outer(np.arange(order + 1), np.arange(order + 1))])[power]
    nodes, masses = np.polynomial.legendre.leggauss(order + 4)
    influence = (series(bread) * shape).integ(lbnd=1)((nodes + 1) / 2)
    return float(bread @ moments[order + 1 :]), float(masses @ influence**2 / 2)
