"""Keeps sums that are each safe from adding up, across all of a study's tables, to the sum of a few people.

Every published sum is a vector over the source's rows. The largest are admitted first, and one is refused when
some combination of it and those before would be zero but for a few people.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Integers, Mask
from restudy.data.contributors import departures
from restudy.disclosure.isolation import isolating, membership

COUNT = ""
"""The variable that is 1 in every row."""


@dataclass(frozen=True)
class Claim:
    """Sums of `variable` over `rows` of the source. Each row has a cell, on which each sum has its `loadings`."""

    variable: str
    rows: Integers
    cells: Integers
    loadings: Floats

    @classmethod
    def plain(cls, variable: str, rows: Integers) -> "Claim":
        return cls(variable, rows, np.zeros(len(rows), np.intp), np.ones((1, 1)))


def refused(claims: Sequence[Claim], values: dict[str, Floats], people: Integers, fewest: int) -> list[bool]:
    """`values` holds each variable in every row of the source, and `people` each row's person."""
    views = {name: list(_views(name, own)) for name, own in values.items()}
    views[COUNT] = [((COUNT, 0), np.ones(len(people), bool))]
    parts = [[(key, _part(claim, rows)) for key, rows in views[claim.variable]] for claim in claims]
    by_ledger = defaultdict(list)
    for key, part in (pair for pairs in parts for pair in pairs):
        by_ledger[key].append(part)
    ledgers = {key: _Ledger(own, people, fewest) for key, own in by_ledger.items()}
    verdicts = []
    for pairs in parts:
        before = {key: ledgers[key].ranks for key, _ in pairs}
        verdicts.append(not all(ledgers[key].admits(part) for key, part in pairs))
        for key in before if verdicts[-1] else ():
            ledgers[key].ranks = before[key]
    return verdicts


def _views(name: str, values: Floats) -> Iterator[tuple[tuple[str, int], Mask]]:
    """Each ledger that a variable's sums enter, with the rows that count there. The sum of 0 and 1 is a count."""
    known = ~np.isnan(values)
    yield (name, 0), known
    for number, departing in enumerate(departures(values[known]), 1):
        rows = known.copy()
        rows[known] = departing
        yield (name, number), rows
    if np.isin(values[known], (0, 1)).all():
        yield (COUNT, 0), values == 1


def _part(claim: Claim, rows: Mask) -> Claim:
    kept = rows[claim.rows]
    return claim if kept.all() else Claim(claim.variable, claim.rows[kept], claim.cells[kept], claim.loadings)


class _Ledger:
    """The span of the sums admitted so far, on atoms: sets of rows that no claim tells apart.

    Only combinations that vanish on every large atom can single anyone out, so elimination keeps those apart.
    """

    def __init__(self, claims: list[Claim], people: Integers, fewest: int) -> None:
        atoms, count = np.zeros(len(people), np.intp), 1
        for claim in claims:
            codes, found = pd.factorize(atoms[claim.rows] * claim.loadings.shape[1] + claim.cells)
            atoms[claim.rows], count = count + codes, count + len(found)
        covered = np.flatnonzero(atoms)
        codes, found = pd.factorize(atoms[covered])
        members = membership(codes, people[covered], len(found))
        small = members.sum(axis=0) < fewest
        # Large atoms first.
        atoms[covered] = np.argsort(np.argsort(small, kind="stable"))[codes]
        self.atoms, self.large, self.fewest = atoms, int((~small).sum()), fewest
        members = members[:, np.flatnonzero(small)]
        self.members = members[np.flatnonzero(members.sum(axis=1))]
        most = min(sum(len(claim.loadings) for claim in claims), len(found)) * small.any()
        self.wide, self.narrow = np.zeros((min(most, self.large), len(found))), np.zeros((most, small.sum()))
        self.ranks = (0, 0)

    def admits(self, claim: Claim) -> bool:
        """Adds the claim's sums, until one singles someone out."""
        for loadings in claim.loadings if self.narrow.size else ():
            vector = np.zeros(self.wide.shape[1])
            vector[self.atoms[claim.rows]] = loadings[claim.cells]
            if vector.any() and not self._add(vector / np.linalg.norm(vector)):
                return False
        return True

    def _add(self, vector: Floats) -> bool:
        (wide, narrow), large = self.ranks, self.large
        for _ in range(2):
            vector = vector - (self.wide[:wide, :large] @ vector[:large]) @ self.wide[:wide]
        if (length := np.linalg.norm(vector[:large])) > 1e-7:
            self.wide[wide], self.ranks = vector / length, (wide + 1, narrow)
            return True
        rest = vector[large:]
        for _ in range(2):
            rest = rest - (self.narrow[:narrow] @ rest) @ self.narrow[:narrow]
        if (length := np.linalg.norm(rest)) <= 1e-7:
            return True
        self.narrow[narrow], self.ranks = rest / length, (wide, narrow + 1)
        return next(isolating(self.narrow[: narrow + 1].T, self.members, self.fewest, rest / length), None) is None
