"""Which rows' errors may be related, and the middle of the sandwich that follows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations

import numpy as np

from restudy.base.arrays import Floats, Groups, Integers
from restudy.base.errors import StudyError
from restudy.data.panel import Panel


@dataclass(frozen=True)
class Dependence:
    """Rows are related within any of the `clusterings`, and with Bartlett's weights up to `lags` apart in `places`.

    `places` has a value for each row, or for each cluster if there are any. `copies` are frequency weights.
    """

    clusterings: tuple[Groups, ...] = ()
    copies: Floats | None = None
    places: Integers | None = None
    lags: int = 0

    @classmethod
    def over_time(cls, kind: str, panel: Panel, rows: Integers, lags: int | None) -> "Dependence":
        """Newey and West (1987) within each person, or Driscoll and Kraay (1998) on each period's sum."""
        periods, places = panel.periods.take(rows), panel.period_numbers[panel.periods.codes[rows]]
        if periods.count < 2:
            raise StudyError(f"`vcov: {kind}` needs several periods, and the sample has one. Use `vcov: robust`.")
        lags = int(4 * (periods.count / 100) ** (2 / 9)) if lags is None else lags
        if kind == "driscoll_kraay":
            return cls((periods,), None, periods.representatives(places), lags)
        if panel.id:
            return cls((), None, panel.units.codes[rows] * (places.max() + 1 + lags) + places, lags)
        if periods.count < len(rows):
            raise StudyError(
                f"`vcov: newey_west` needs one row a period, and several share a {panel.time}. Give the data's `id`, "
                "or use `vcov: driscoll_kraay`."
            )
        return cls((), None, places, lags)

    @property
    def clusters(self) -> Groups | None:
        return min(self.clusterings, key=lambda groups: groups.count, default=None)

    def scores(self, design: Floats, residuals: Floats, clusters: Groups | None) -> Floats:
        """The terms of design'residuals: one row a cluster, or an observation."""
        if clusters is None:
            return design * (residuals if self.copies is None else residuals / np.sqrt(self.copies))[:, None]
        return np.array([clusters.sums(column * residuals) for column in design.T]).T

    def meat(self, design: Floats, first: Floats, second: Floats) -> Floats:
        """The (k, k) covariance of design'first with design'second, with no small-sample factor."""
        total = np.zeros((design.shape[1],) * 2)
        for sign, clusters in self._parts:
            left = self.scores(design, first, clusters)
            right = left if second is first else self.scores(design, second, clusters)
            total += sign * (left.T @ right)
            for weight, later, earlier in self._neighbours():
                total += weight * (left[later].T @ right[earlier] + left[earlier].T @ right[later])
        return total

    @cached_property
    def _parts(self) -> list[tuple[int, Groups | None]]:
        """Inclusion and exclusion over the clusterings (Cameron, Gelbach and Miller 2011)."""
        sizes = range(1, len(self.clusterings) + 1)
        subsets = [subset for size in sizes for subset in combinations(self.clusterings, size)]
        return [(-((-1) ** len(subset)), reduce(Groups.crossed, subset)) for subset in subsets] or [(1, None)]

    def _neighbours(self) -> Iterator[tuple[float, Integers, Integers]]:
        if self.places is None:
            return
        order = np.argsort(self.places, kind="stable")
        for step in range(1, min(self.lags, len(order) - 1) + 1):
            later, earlier = order[step:], order[:-step]
            distances = self.places[later] - self.places[earlier]
            for distance in np.unique(distances[distances <= self.lags]):
                yield 1 - distance / (self.lags + 1), later[distances == distance], earlier[distances == distance]
