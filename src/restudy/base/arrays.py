"""Array types, and sums by group."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]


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
        codes, levels = pd.factorize(labels, sort=True)
        return cls(codes, len(levels))

    @classmethod
    def singles(cls, rows: int) -> "Groups":
        return cls(np.arange(rows), rows)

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
        return np.bincount(self.codes, minlength=self.count)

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
