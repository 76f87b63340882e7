"""Cattaneo, Jansson and Ma's (2020) test that the running variable's density is continuous at the cutoff."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restudy.base.arrays import Floats, Integers
from restudy.base.errors import StudyError
from restudy.base.glossary import statistics_named
from restudy.base.phrases import say
from restudy.data.panel import Panel
from restudy.diagnostics.rd.local_density import LocalFit, Steps, chosen_widths
from restudy.diagnostics.rd.mccrary import HEAPED, Histogram
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.design import Column
from restudy.estimators.core.footing import Footing
from restudy.estimators.core.inference import LEVEL, Coefficients
from restudy.estimators.core.result import Point, Result, Statistic
from restudy.estimators.rd.bandwidth import MASS_SHARE
from restudy.estimators.rd.options import CJM_STATISTICS, Kernel
from restudy.estimators.rd.widths import Widths, each_side, width_statistics

DRAWN_POINTS = 30
# Of the standard deviation over the interquartile range.
LONG_TAILED = 10
# Rows on the cutoff, beyond those at the values next to it, in their standard deviations and as a multiple.
HEAP_ERRORS, HEAP_MULTIPLE = 4, 1.5


@dataclass(frozen=True)
class Manipulation:
    """The bandwidths suit a polynomial of `order`. The fits are one order higher, which removes its bias.

    `doubts` are the reasons why a rejection may be false.
    """

    sides: list[Steps]
    widths: tuple[float, float]
    order: int
    kernel: Kernel
    doubts: tuple[str, ...]

    @classmethod
    def of(
        cls,
        ordered: Floats,
        order: int = 2,
        kernel: Kernel = "triangular",
        width: Widths | None = None,
        joins_ties: bool = True,
    ) -> "Manipulation":
        """From the distances to the cutoff, in rising order."""
        sides = [Steps.of(own, len(ordered), joins_ties) for own in np.split(ordered, [np.searchsorted(ordered, 0)])]
        spread = float(ordered.std(ddof=1))
        widths = each_side(width or chosen_widths(sides, ordered.mean(), spread, order, kernel))
        tied = sum(len(side.distinct) for side in sides) <= (1 - MASS_SHARE) * len(ordered)
        floored = not width and min(widths) <= max(side.holding(order) for side in sides)
        doubts = [*(_tie_doubts(ordered, floored) if tied else ()), *(() if width else _tail_doubts(ordered, spread))]
        return cls(sides, widths, order, kernel, tuple(doubts))

    def density(self, side: int, at: float = 0.0) -> tuple[float, float]:
        """With its variance."""
        fit = LocalFit.of(self.sides[side], self.order + 1, self.widths[side], self.kernel, at)
        return fit.coefficient(1), fit.variance()

    @cached_property
    def limits(self) -> list[tuple[float, float]]:
        return [self.density(side) for side in (0, 1)]

    def jump(self) -> Coefficients:
        """Each side's loadings sum to zero, so the two are uncorrelated."""
        (left, left_variance), (right, right_variance) = self.limits
        variance = np.array([[left_variance + right_variance]])
        return Coefficients(["jump"], ["regressor"], np.array([right - left]), variance)

    def statistics(self, name: str) -> Result:
        """`name` is that of the test."""
        (jump,) = self.jump().rows()
        assert jump.std_error
        values = {"cjm_jump": jump.estimate, "cjm_std_error": jump.std_error}
        values |= {"cjm_left": self.limits[0][0], "cjm_right": self.limits[1][0]}
        values["n_cjm"] = sum(side.rows_within(width) for side, width in zip(self.sides, self.widths, strict=True))
        rows = (
            Statistic(name, jump.estimate / jump.std_error, p_value=jump.p_value),
            *(Statistic(key, float(value)) for key, value in values.items()),
            *width_statistics("cjm_bandwidth", self.widths),
        )
        doubts = [*self.doubts * ((jump.p_value or 0) < 1 - LEVEL), *self._flaws()]
        return Result(statistic_rows=rows, notes=tuple(Caution(text, ["jump"], statistics=[name]) for text in doubts))

    def _flaws(self) -> Iterator[str]:
        if min(height for height, _ in self.limits) <= 0:
            yield say("The local polynomial density is not positive on one side, so its test is unreliable.")
        right = self.sides[1]
        if right.counts is None or right.points[0] != 0:
            return
        below = self.sides[0].counts
        others = float(max(right.counts[1:3].max(initial=1), 1 if below is None else below[-2:].max()))
        if right.counts[0] > max(HEAP_MULTIPLE * others, others + HEAP_ERRORS * (2 * others) ** 0.5):
            yield (
                say(
                    "Rows are heaped exactly on the cutoff. The local polynomial density is a slope that starts "
                    "after them, so its test cannot see that heap."
                )
            )

    def footings(self, panel: Panel, rows: Integers, distance: Floats, *names: str) -> Iterator[Footing]:
        """The test, and `names`, rest on the rows in its windows. A bandwidth may end on one row."""
        near = (distance >= -self.widths[0]) & (distance <= self.widths[1])
        sides = [
            Column(name, own[near].astype(float)) for name, own in (("left", distance < 0), ("right", distance >= 0))
        ]
        yield Footing(panel, rows[near], sides, equation="cjm", also=(*CJM_STATISTICS, "cjm_fit", *names))
        for width in self.widths:
            if len(edge := rows[np.abs(distance) == width]):
                whole = [Column("", np.ones(len(edge)))]
                yield Footing(panel, edge, whole, equation="cjm", also=statistics_named("cjm_bandwidth"))

    def points(self, curve: str, origin: float, reach: float) -> list[Point]:
        """The corrected density, so that its ends are those of the test. It has gaps where the rows are too few."""
        points = []
        for side, (name, direction) in enumerate((("left", -1), ("right", 1))):
            # Rounded, as the last row's own value may be confidential.
            end = float(f"{min(reach, self.sides[side].distinct[-1]):.2g}")
            for at in np.linspace(0, direction * end, DRAWN_POINTS).tolist():
                with suppress(StudyError):
                    height, variance = self.density(side, at)
                    margin = 1.96 * variance**0.5
                    points.append(Point(curve, name, origin + at, height, low=height - margin, high=height + margin))
        return points


def _tail_doubts(ordered: Floats, spread: float) -> Iterator[str]:
    if spread > LONG_TAILED * (ordered[3 * len(ordered) // 4] - ordered[len(ordered) // 4]):
        yield say(
            "The local polynomial density test rejects, but a few extreme values of the running variable widen its "
            "bandwidth, which can do that. Try it without them."
        )


def _tie_doubts(distance: Floats, floored: bool) -> Iterator[str]:
    if floored:
        yield (
            say(
                "The local polynomial density test rejects, but the running variable has so few values that its "
                "bandwidth had to be widened. A bend in the density, and no jump, can then do that."
            )
        )
    with suppress(StudyError):
        if Histogram.of(distance).dispersion() > HEAPED:
            yield say("The local polynomial density test rejects, but heaps in the running variable can do that.")
