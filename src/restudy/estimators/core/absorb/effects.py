"""Absorbed effects on an estimation sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from restudy.base.arrays import Floats, Groups, Integers, Mask
from restudy.estimators.core.columns import COLLINEAR, VANISHED
from restudy.estimators.core.conventions import Redundancy


@dataclass(frozen=True)
class Effect:
    """For each level, a constant of its own, a coefficient on each of the `slopes`, or both."""

    name: str
    levels: Groups
    slopes: tuple[Floats, ...] = ()
    intercept: bool = True

    def take(self, rows: Mask | Integers) -> "Effect":
        return replace(self, levels=self.levels.take(rows), slopes=tuple(slope[rows] for slope in self.slopes))

    def unit_columns(self, weights: Floats | None) -> list[Floats]:
        """Its constant and slopes, orthonormal within each level, and zero in a level where one adds nothing."""
        levels, found = self.levels, list[Floats]()
        weights = np.ones(len(levels.codes)) if weights is None else weights
        for values in (*[np.ones(len(weights))] * self.intercept, *self.slopes):
            floor = VANISHED**2 * levels.sums(weights * values**2)
            for position, earlier in [*enumerate(found)] * 2:
                values = values - earlier * levels.sums(weights * earlier * values)[levels.codes]
                if position == 0 and self.intercept:
                    floor = np.maximum(floor, COLLINEAR**2 * levels.sums(weights * values**2))
            squares = levels.sums(weights * values**2)
            found.append(values / np.sqrt(np.where(squares > floor, squares, np.inf))[levels.codes])
        return found

    def slope_count(self) -> int:
        """The slopes that the levels' rows identify."""
        columns = self.unit_columns(None)[self.intercept :] if self.slopes else []
        return round(sum(float(values @ values) for values in columns))


@dataclass(frozen=True)
class Effects:
    """The people's effect, if there is one, comes first. `singletons` counts the rows that were dropped as such."""

    members: tuple[Effect, ...] = ()
    redundancy: Redundancy = "exact"
    singletons: int = 0

    @classmethod
    def of_people(cls, units: Groups) -> "Effects":
        return cls((Effect("", units),))

    def __bool__(self) -> bool:
        return bool(self.members)

    def __iter__(self) -> Iterator[Effect]:
        return iter(self.members)

    @property
    def has_intercept(self) -> bool:
        return any(effect.intercept for effect in self)

    @property
    def single(self) -> Groups | None:
        """The levels, if all that is absorbed is the mean of each."""
        return self.members[0].levels if len(self.members) == 1 and not self.members[0].slopes else None

    @property
    def only_people(self) -> bool:
        return self.single is not None and not self.members[0].name

    def take(self, rows: Mask | Integers) -> "Effects":
        return replace(self, members=tuple(effect.take(rows) for effect in self))

    def repeated_rows(self, copies: Floats | None) -> Mask:
        """The rows left once those alone in a level are dropped, and then those that this leaves alone, and so on."""
        groups = [effect.levels for effect in self if effect.intercept]
        kept = np.ones(len(self.members[0].levels.codes), bool)
        sizes = [one.sizes.astype(np.float64) if copies is None else one.sums(copies) for one in groups]
        while any((size == 1).any() for size in sizes):
            alone = np.logical_or.reduce([(size == 1)[one.codes] for one, size in zip(groups, sizes, strict=True)])
            lost = np.flatnonzero(alone & kept)
            kept[lost] = False
            for one, size in zip(groups, sizes, strict=True):
                np.subtract.at(size, one.codes[lost], 1)
        return kept
