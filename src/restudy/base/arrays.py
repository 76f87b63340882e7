"""Array types, and sums by group."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
# Numbers that span at most this many times the rows can index an array, which is faster than hashing them.
_SPARSE = 4


@dataclass(frozen=True)
class Groups:
    """Rows partitioned into groups numbered from 0 in sorted order. `of` and `take` leave no group empty."""

    codes: Integers
    count: int

    @classmethod
    def of(cls, labels: Any) -> "Groups":
        if isinstance(labels.dtype, np.dtype) and labels.dtype.kind == "i" and len(labels):
            low, high = int(labels.min()), int(labels.max())
            if high - low < 2 * len(labels):
                return cls(np.asarray(labels, np.intp) - low, high - low + 1).take(slice(None))
        return cls.by([labels])

    @classmethod
    def by(cls, keys: Sequence[pd.Series], sort: bool = True, missing_is_level: bool = False) -> "Groups":
        """The combinations of several keys. A row that lacks one is in no group, and has the code -1."""
        each = (_with_missing(*_levels(key, sort)) if missing_is_level else _levels(key, sort) for key in keys)
        codes, count = next(each)
        for own, levels in each:
            if count > _SPARSE * len(codes):
                codes, count = _packed(codes, count, sort)
            lacking = (codes < 0) | (own < 0)
            codes, count = codes * levels, count * levels
            codes += own
            codes[lacking] = -1
        return cls(*_packed(codes, count, sort))

    def first_rows(self) -> Integers:
        """-1 for a group with none. Rows in no group are passed over."""
        rows = np.full(self.count + 1, -1)
        rows[self.codes[::-1]] = np.arange(len(self.codes) - 1, -1, -1)
        return rows[:-1]

    def in_turn(self, order: Integers | None = None) -> Integers:
        """The rows of `order`, or all, group by group, each still in that order."""
        codes = self.codes if order is None else self.codes[order]
        bits = len(codes).bit_length()
        if self.count.bit_length() + bits > 62:
            places = np.argsort(codes, kind="stable")
        else:
            # Sorting numbers that end in their own place is several times faster than asking for the places.
            places = codes << bits
            places |= np.arange(len(codes))
            places.sort()
            places &= (1 << bits) - 1
        return places if order is None else order[places]

    @classmethod
    def singles(cls, rows: int) -> "Groups":
        return cls(np.arange(rows), rows)

    @classmethod
    def whole(cls, rows: int) -> "Groups":
        """One group, whose codes take no memory."""
        return cls(np.broadcast_to(np.intp(0), rows), 1)

    @property
    def is_whole(self) -> bool:
        return self.count == 1 and self.codes.strides == (0,)

    def among(self, rows: Mask | Integers | slice) -> "Groups":
        """Under the same numbers, so some may be empty."""
        if self.is_whole and isinstance(rows, np.ndarray) and rows.dtype == np.bool_:
            return Groups.whole(int(np.count_nonzero(rows)))
        return Groups(self.codes[rows], self.count)

    def take(self, rows: Mask | Integers | slice) -> "Groups":
        codes = self.codes[rows]
        present = np.zeros(self.count, bool)
        present[codes] = True
        return Groups(codes if present.all() else (np.cumsum(present) - 1)[codes], int(present.sum()))

    def crossed(self, other: "Groups") -> "Groups":
        return Groups.of(self.codes * other.count + other.codes)

    def representatives(self, values: NDArray[Any]) -> NDArray[Any]:
        """The value of each group's last row."""
        sample = np.empty(self.count, values.dtype)
        sample[self.codes] = values
        return sample

    @cached_property
    def sizes(self) -> Integers:
        return np.array([len(self.codes)]) if self.count == 1 else np.bincount(self.codes, minlength=self.count)

    def sums(self, values: Floats) -> Floats:
        """(n,) to (groups,), or (n, k) to (groups, k). Fastest on column-major input."""
        if values.ndim == 1:
            return np.bincount(self.codes, values, self.count).astype(np.float64, copy=False)
        totals = np.empty((self.count, values.shape[1]), order="F")
        for position, column in enumerate(values.T):
            totals[:, position] = self.sums(column)
        return totals

    def means(self, values: Floats) -> Floats:
        """Each group's mean of its observed values, and NaN for a group that has none."""
        observed = ~np.isnan(values)
        if observed.all():
            return self.sums(values) / self.sizes
        with np.errstate(invalid="ignore"):
            return self.sums(np.where(observed, values, 0)) / self.sums(observed.astype(np.float64))

    def holds_constant(self, values: NDArray[Any]) -> bool:
        """Whether every group has a single value."""
        if len(values) > 100_000 and not Groups(self.codes[:5_000], self.count).holds_constant(values[:5_000]):
            return False
        return bool((self.representatives(values)[self.codes] == values).all())


def ascending(values: Floats) -> tuple[Integers, Floats]:
    """The order of finite values, and the values in it. As in `in_turn`, each is made to end in its place."""
    low = (1 << len(values).bit_length()) - 1
    keys = values.view(np.int64) & ~low
    keys |= np.arange(len(values))
    keys.view(np.float64).sort()
    order = keys & low
    ordered = values[order]
    if (ordered[1:] < ordered[:-1]).any():
        # Only values that differ in no more than the digits which gave way to their places can be out of order.
        alike = (keys[1:] ^ keys[:-1]).view(np.uint64) <= low
        places = np.flatnonzero(np.append(alike, False) | np.append(False, alike))
        moved = places[np.argsort(ordered[places], kind="stable")]
        order[places], ordered[places] = order[moved], ordered[moved]
    return order, ordered


def _levels(key: pd.Series, sort: bool) -> tuple[Integers, int]:
    """Codes in the order of the values, some perhaps unused."""
    if isinstance(key.dtype, np.dtype) and key.dtype.kind in "if" and (found := _offsets(np.asarray(key))):
        return found
    codes, levels = pd.factorize(key, sort=sort)
    return codes, len(levels)


def _with_missing(codes: Integers, count: int) -> tuple[Integers, int]:
    return (codes + 1, count + 1) if codes.min(initial=0) < 0 else (codes, count)


def _offsets(values: NDArray[Any]) -> tuple[Integers, int] | None:
    """From the least, if the values are whole numbers that lie close together."""
    if not len(values):
        return None
    low, high = np.fmin.reduce(values).item(), np.fmax.reduce(values).item()
    if not (high - low < _SPARSE * len(values) and abs(low) < 2**62) or (values[:100] % 1 > 0).any():
        return None
    with np.errstate(invalid="ignore"):
        codes = values.astype(np.intp)
    inexact = np.flatnonzero(codes != values)
    if not np.isnan(values[inexact]).all():
        return None
    codes -= int(low)
    codes[inexact] = -1
    return codes, int(high) - int(low) + 1


def _packed(codes: Integers, count: int, sort: bool) -> tuple[Integers, int]:
    """With no unused code."""
    if count > _SPARSE * len(codes):
        packed, levels = pd.factorize(pd.arrays.IntegerArray(codes, codes < 0), sort=sort)
        return packed, len(levels)
    present = np.zeros(count + 1, bool)
    present[codes] = True
    if present[:-1].all():
        return codes, count
    return np.append(np.cumsum(present[:-1]) - 1, -1)[codes], int(present[:-1].sum())
