"""Finds the combinations of some columns that are zero but for a few people."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from restudy.base.arrays import Floats, Integers

# The share of a combination's squares that must fall on the few. It allows for rounding alone.
WHOLLY = 1 - 1e-7


def membership(rows: Integers, people: Integers, total_rows: int) -> sparse.csr_array:
    """(people, rows), from pairs. A row may stand for several people."""
    codes = np.unique(people, return_inverse=True)[1]
    matrix = sparse.csr_array((np.ones(len(rows)), (codes, rows)), shape=(codes.max(initial=-1) + 1, total_rows))
    matrix.data[:] = 1
    return matrix


def isolating(basis: Floats, members: sparse.csr_array, fewest: int, seen: Floats | None = None) -> Iterator[Floats]:
    """Directions in an orthonormal (n, k) `basis` that vanish outside the rows of fewer than `fewest` people.

    One of those people has a leverage of 1 / (fewest - 1) or more. From each such person, the search goes on to
    whoever's leverage comes nearest to 1 without them. With `seen`, it starts only where that vector is not zero.
    """
    leverage, owners, sharing = np.einsum("ij,ij->i", basis, basis), members.tocsc(), members.sum(axis=0)
    suspect = members @ leverage >= WHOLLY / (fewest - 1)
    waiting = (suspect @ members > 0) & (True if seen is None else np.abs(seen) > 1e-9)
    tried: set[frozenset[int]] = set()

    def people_of(row: int) -> frozenset[int]:
        return frozenset(owners.indices[owners.indptr[row] : owners.indptr[row + 1]].tolist())

    for start in np.flatnonzero(waiting).tolist():
        group = people_of(start)
        while waiting[start] and len(group) < fewest and group not in tried:
            tried.add(group)
            counted = members[list(group)].sum(axis=0)
            rows = np.flatnonzero(counted == sharing)
            shares, vectors = _heaviest(basis[rows])
            if shares[0] >= WHOLLY:
                yield from vectors[shares >= WHOLLY]
                waiting &= np.abs(basis @ vectors[shares >= WHOLLY].T).max(axis=1) < 1e-6
                break
            rise = (basis @ vectors.T) ** 2 @ (shares / (1 - shares))
            nearness = rise / np.maximum(1 - leverage - rise, 1e-12)
            nearness[(counted == sharing) | (sharing - counted >= fewest - len(group))] = 0
            group |= people_of(int(nearness.argmax())) if nearness.max() > 0 else set()


def dominated(basis: Floats, members: sparse.csr_array, share: float) -> Iterator[tuple[Integers, Floats]]:
    """The rows of each person who alone holds `share` of some direction, with that direction."""
    for person in np.flatnonzero(members @ np.einsum("ij,ij->i", basis, basis) >= share):
        rows = members[[person]].indices
        shares, vectors = _heaviest(basis[rows])
        yield from ((rows, vector) for vector in vectors[shares >= share])


def _heaviest(rows: Floats) -> tuple[Floats, Floats]:
    """The shares of their squares that directions have in these rows, largest first, and the directions."""
    _, singular, vectors = np.linalg.svd(rows, full_matrices=False)
    return singular**2, vectors
