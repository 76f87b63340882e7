"""An explicit orthonormal basis of the effects' dummies, for what demeaning cannot give: ranks and leverages."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.estimators.core.absorb.effects import Effect, Effects

MOST_COLUMNS = 3_000
# Of a dummy's squares, the share under which the others span it.
_SPANNED = 1e-10
_BLOCK_VALUES = 4_000_000


def is_small(effects: Effects) -> bool:
    """Whether the effects, the largest aside, fit in a dense matrix."""
    return sum(sorted(map(_width, effects))[:-1]) <= MOST_COLUMNS


@dataclass(frozen=True)
class Span:
    """The basis is `first`, the largest effect's sparse columns, beside `(others - first @ overlap) @ whitening`."""

    levels: Groups
    first: Any
    others: Any
    overlap: Any
    whitening: Floats

    @classmethod
    def of(cls, effects: Effects, weights: Floats | None, purpose: str = "") -> "Span":
        from scipy import linalg, sparse

        if not is_small(effects):
            raise StudyError(
                f"{purpose} allows {MOST_COLUMNS:,} levels in `absorb` beside those of the largest effect. "
                "Use `vcov: robust` or `cluster`."
            )
        root = 1.0 if weights is None else np.sqrt(weights)

        def dummies(chosen: list[Effect]) -> Any:
            rows = len(effects.members[0].levels.codes)
            blocks = [
                sparse.csr_array((unit * root, one.levels.codes, np.arange(rows + 1)), (rows, one.levels.count))
                for one in chosen
                for unit in one.unit_columns(weights)
            ]
            return sparse.hstack(blocks, format="csr") if blocks else sparse.csr_array((rows, 0))

        *rest, largest = sorted(effects, key=_width)
        first, others = dummies([largest]), dummies(rest)
        overlap = (first.T @ others).tocsr()
        left = (others.T @ others - overlap.T @ overlap).toarray()
        whitening = np.zeros((len(left), 0))
        if rest and left.diagonal().max() > _SPANNED:
            triangle, pivots, rank, _ = linalg.lapack.dpstrf(left, tol=_SPANNED)
            whitening = np.zeros((len(left), rank))
            whitening[pivots[:rank] - 1] = linalg.solve_triangular(triangle[:rank, :rank], np.eye(rank))
        return cls(largest.levels, first, others, overlap, whitening)

    @property
    def rank(self) -> int:
        return round(self.first.data @ self.first.data) + self.whitening.shape[1]

    def leverage(self) -> Floats:
        leverage, size = self.first.multiply(self.first).sum(axis=1), _BLOCK_VALUES // (len(self.whitening) + 1)
        for start in range(0, len(leverage), size):
            rows = slice(start, start + size)
            leverage[rows] += np.sum(((self.others[rows] - self.first[rows] @ self.overlap) @ self.whitening) ** 2, 1)
        return leverage

    def sums(self, groups: Groups, values: Floats) -> list[Any]:
        """Each group's sum of `values` times the basis, as two blocks of columns: a sparse one, and a dense one."""
        from scipy import sparse

        summing = sparse.csr_array((values, (groups.codes, np.arange(len(values)))), (groups.count, len(values)))
        first = summing @ self.first
        return [first, (summing @ self.others - first @ self.overlap) @ self.whitening]


def _width(effect: Effect) -> int:
    return effect.levels.count * (effect.intercept + len(effect.slopes))
