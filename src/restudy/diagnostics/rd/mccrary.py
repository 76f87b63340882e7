"""McCrary's (2008) test that the running variable's density is continuous at the cutoff."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.inference import LEVEL, Coefficients
from restudy.estimators.core.result import Estimate, Point, Result, Statistic

FEWEST_BINS = 6
MOST_BINS = 1_000_000
HEAPED = 2.5
# The share of the rows that must lie on a grid.
ON_GRID = 0.95
DRAWN_BINS = 60
_SIDES = (("left", -1), ("right", 1))


@dataclass(frozen=True)
class Histogram:
    """Each side's bins, from the cutoff outwards. `edge` is where the sides meet, as a distance from the cutoff."""

    counts: list[Floats]
    width: float
    edge: float
    rows: int

    @classmethod
    def of(cls, distance: Floats) -> "Histogram":
        width, edge = 2 * distance.std(ddof=1) / np.sqrt(len(distance)), 0.0
        # On a grid, bins that hold unequal numbers of its points would make a jump by themselves.
        if grid := _grid(distance):
            step, first = grid
            width, edge = step * np.ceil(width / step), first - step / 2
        if not 0 < np.ptp(distance) < MOST_BINS * width:
            raise StudyError(say("the running variable does not fit in a histogram"))
        positions = np.floor((distance - edge) / width).astype(np.intp)
        first = -int(positions.min())
        counts = np.bincount(positions + first).astype(np.float64)
        if min(first, len(counts) - first) < FEWEST_BINS:
            raise StudyError(say("a side of the cutoff has fewer than {} bins or distinct values", FEWEST_BINS))
        return cls([counts[:first][::-1], counts[first:]], float(width), float(edge), len(distance))

    def heights(self, side: int) -> Floats:
        return self.counts[side] / (self.rows * self.width)

    def middles(self, side: int) -> Floats:
        return (np.arange(len(self.counts[side])) + 0.5) * self.width

    def joined(self, side: int, reach: float) -> tuple[Floats, float]:
        """The counts of the bins that are drawn, and their width."""
        counts = self.counts[side][: int(reach / self.width) + 1]
        joined = -(-len(counts) // DRAWN_BINS)
        return counts[: len(counts) // joined * joined].reshape(-1, joined).sum(axis=1), joined * self.width

    @cached_property
    def bandwidth(self) -> float:
        """The mean of the sides' rules of thumb, each from a quartic through its bins."""
        widths = []
        for side in (0, 1):
            middles, heights = self.middles(side), self.heights(side)
            quartic = np.polynomial.Polynomial.fit(middles, heights, 4)
            noise = np.sum((heights - quartic(middles)) ** 2) / (len(heights) - 5)
            curvature = max(np.sum(quartic.deriv(2)(middles) ** 2), 1e-300)
            widths.append(3.348 * (noise * middles[-1] / curvature) ** 0.2)
        # Past the nearer end of the data, the bins would be empty for no reason that concerns the cutoff.
        return float(np.clip(np.mean(widths), 3 * self.width, min(map(len, self.counts)) * self.width))

    def smoothed(self, side: int, at: float, bandwidth: float) -> tuple[float, float]:
        """The local linear density at a distance from the edge, and its variance if the counts are Poisson."""
        offsets = (self.middles(side) - at) / bandwidth
        design = np.column_stack([np.ones(len(offsets)), offsets])
        weighted = design.T * np.maximum(1 - np.abs(offsets), 0)
        loadings = np.linalg.solve(weighted @ design, weighted)[0]
        return float(loadings @ self.heights(side)), float(loadings**2 @ self.heights(side)) / (self.rows * self.width)

    def dispersion(self) -> float:
        """How much more than Poisson counts neighbouring bins differ, within the bandwidth."""
        near = [counts[: round(self.bandwidth / self.width)] for counts in self.counts]
        squares = sum(np.sum(np.diff(counts) ** 2) for counts in near)
        return float(squares / max(sum(np.sum(counts[1:] + counts[:-1]) for counts in near), 1))

    def log_jump(self, narrowing: float = 1) -> Coefficients:
        """With the variance of the weights used, of which McCrary's 24/5 is the limit for narrow bins."""
        bandwidth = max(self.bandwidth / narrowing, 3 * self.width)
        (left, left_variance), (right, right_variance) = (self.smoothed(side, 0, bandwidth) for side in (0, 1))
        if min(left, right) <= 0:
            raise StudyError(
                say("the estimated density is not positive on both sides, so rows are missing at the cutoff")
            )
        variance = left_variance / left**2 + right_variance / right**2
        return Coefficients(["log_jump"], ["regressor"], np.log([right / left]), np.array([[variance]]))


def _grid(distance: Floats) -> tuple[float, float] | None:
    """Its step, and its first point at or above the cutoff, which may have no row. A few rows may be off it."""
    if len(np.unique(sample := distance[:: max(len(distance) // 5_000, 1)])) > 0.8 * len(sample):
        return None
    values, counts = np.unique(distance, return_counts=True)
    falling = np.sort(counts)[::-1]
    usual = counts >= falling[np.searchsorted(np.cumsum(falling), ON_GRID * len(distance))]
    for chosen in (counts > 0, counts > 1, usual):
        gaps = np.diff(points := values[chosen])
        steps = gaps / gaps.min() if len(gaps) else np.array([0.5])
        if np.abs(steps - steps.round()).max() < 0.01 and counts[chosen].sum() >= ON_GRID * len(distance):
            step, right = float(gaps.sum() / steps.round().sum()), int(np.searchsorted(points, 0))
            if 0 < right < len(points):
                empty = min(np.floor(points[right] / step + 1e-3), steps[right - 1].round() - 1)
                return step, float(points[right] - step * empty)
    return None


def density_statistics(histogram: Histogram) -> Result:
    (jump,) = histogram.log_jump().rows()
    assert jump.std_error is not None
    values = {"density_log_jump": jump.estimate, "density_std_error": jump.std_error}
    values |= {"density_bin": histogram.width, "density_bandwidth": histogram.bandwidth}
    test = Statistic("density_test", jump.estimate / jump.std_error, p_value=jump.p_value)
    values["density_dispersion"] = dispersion = histogram.dispersion()
    heaped = say(
        "The running variable is heaped: its bins vary {:.1f} times as much as chance allows, which the "
        "density test does not expect. Scaled for that, its z is {:.2f}.",
        dispersion,
        test.value / max(dispersion, 1) ** 0.5,
    )
    rows = (test, *(Statistic(name, value) for name, value in values.items()))
    doubts = [heaped] * (dispersion > HEAPED) + _bias_notes(histogram, jump)
    notes = tuple(Caution(text, ["log_jump"], statistics=["density_test"]) for text in doubts)
    return Result(statistic_rows=rows, notes=notes)


def _bias_notes(histogram: Histogram, jump: Estimate) -> list[str]:
    """The rule's bandwidth leaves a bias where the density bends, as it does on a skewed variable."""
    try:
        (narrow,) = histogram.log_jump(narrowing=2).rows()
    except StudyError:
        return []
    if not (jump.p_value or 0) < 1 - LEVEL <= (narrow.p_value or 0):
        return []
    return [
        say(
            "The density test rejects, but not at half its bandwidth (p = {:.2f}). A bend in the density, and no "
            "jump, can do that.",
            narrow.p_value,
        )
    ]


def bin_points(histogram: Histogram, origin: float, reach: float) -> list[Point]:
    """The histogram, with its bins joined where they are too many to see."""
    points = []
    for side, (name, direction) in enumerate(_SIDES):
        (totals, width), start = histogram.joined(side, reach), origin + histogram.edge
        points += [
            Point(
                "density_bins",
                name,
                start + direction * (j + 0.5) * width,
                total / (histogram.rows * width),
                size=int(total),
            )
            for j, total in enumerate(totals.tolist())
        ]
    return points


def smoothed_points(histogram: Histogram, origin: float, reach: float) -> list[Point]:
    points, bandwidth = [], histogram.bandwidth
    for side, (name, direction) in enumerate(_SIDES):
        (totals, width), start = histogram.joined(side, reach), origin + histogram.edge
        for at in np.linspace(0, len(totals) * width, 30).tolist():
            height, variance = histogram.smoothed(side, at, bandwidth)
            margin = 1.96 * variance**0.5
            points.append(
                Point("density_fit", name, start + direction * at, height, low=height - margin, high=height + margin)
            )
    return points
