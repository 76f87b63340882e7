"""Judges a model by the rows that it rests on: whom its columns single out, and who lies beyond its quantiles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypedDict

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats, Groups, Integers, Mask
from restudy.data.contributors import departures
from restudy.disclosure.isolation import dominated, isolating, membership
from restudy.disclosure.marks import Mark
from restudy.estimators.core.absorb.demean import demean
from restudy.estimators.core.columns import independent_columns, noise_floor, triangular_factor
from restudy.estimators.core.design import Column, intercept, stack, unidentified
from restudy.estimators.core.footing import OF_THE_MEAN, Footing
from restudy.estimators.core.result import Result
from restudy.estimators.quantile.ties import on_fit

# With this leverage, a person's fitted value is mostly their own outcome.
MOST_LEVERAGE = 0.75
# A column with at most this many values makes cells, whose sizes a reader may know.
DISCRETE = 5


class Sums(TypedDict):
    """Results that are sums of the outcome over cells: each source row's cell, and the (results, cells) loadings."""

    rows: list[int]
    cells: list[int]
    loadings: list[list[float]]
    marks: list[Mark]


class Judgement(TypedDict):
    marks: list[Mark]
    sums: list[Sums]


def judge(result: Result, fewest: int, beyond: int) -> Judgement:
    """`beyond` people must lie on each side of a quantile."""
    footings = [(group, footing) for group, make in result.footings for footing in make() if footing.columns]
    marks = {mark for group, footing in footings for mark in _marks(footing, group, fewest, beyond)}
    # An estimator that does not say what it rests on cannot be cleared.
    declared = any(footing.equation != "outcome_mean" for _, footing in footings)
    marks |= {Mark(row.group) for row in result.estimate_rows if row.equation == "main" and not declared}
    # With the cells' sizes, the mean of all rows would give a withheld coefficient back.
    partial = {mark.group for mark in marks if mark.equation in ("", "main") and mark.quantile is None}
    marks |= {Mark(group, name) for group in partial for name in OF_THE_MEAN}
    sums = [found for group, footing in footings if footing.sums and (found := _sums(footing, group, marks))]
    return {"marks": sorted(marks, key=str), "sums": sums}


def _marks(footing: Footing, group: str, fewest: int, beyond: int) -> Iterator[Mark]:
    people, everyone = footing.panel.units.take(footing.rows), np.ones(len(footing.rows), bool)
    whole = Mark(group, "", footing.equation)

    def marks(names: set[str], quantile: float | None = None) -> list[Mark]:
        # With the other levels, the constant would give a withheld one back.
        own = [Mark(group, name, footing.equation, quantile) for name in (*names, "Intercept", *footing.also)]
        shared = [Mark(group, name, "", quantile) for name in footing.also if name]
        return own + shared if names else []

    def few(rows: Mask, least: int = fewest) -> bool:
        return people.take(rows).count < least

    views = [] if footing.outcome is None else departures(footing.outcome)
    if footing.effects and footing.outcome is not None:
        left = _demeaned(footing.outcome[:, None], footing)[:, 0]
        views.append(np.abs(left) > 1e-7 * footing.outcome.std())
    if any(map(few, (everyone, *views))):
        yield from (whole, *marks({""}))
        return
    columns = _as_fitted(footing)
    yield from marks({one.name for one in footing.columns if not one.values.any() and footing.also == ("",)})
    yield from marks(_singled_out(columns, people, fewest, footing.weights, MOST_LEVERAGE))
    cells = _discrete(footing.columns)
    for rows in views:
        yield from marks(_singled_out([one.take(rows) for one in cells], people.take(rows), fewest))
    for quantile, residuals in footing.residuals.items():
        for side in _sides(residuals, footing.outcome, people, fewest):
            if few(side, beyond):
                yield whole._replace(quantile=quantile)
                continue
            empty = {one.name for one in compress(cells, unidentified(cells, side) & ~unidentified(cells, everyone))}
            yield from marks(
                empty | _singled_out([one.take(side) for one in cells], people.take(side), beyond), quantile
            )


def _demeaned(matrix: Floats, footing: Footing) -> Floats:
    matrix = np.array(matrix, np.float64, order="F")
    demean(matrix, footing.effects, footing.weights, remember=True)
    return matrix


def _as_fitted(footing: Footing) -> Sequence[Column]:
    if not footing.effects:
        return footing.columns
    matrix = _demeaned(stack(footing.columns), footing)
    return [replace(one, values=values) for one, values in zip(footing.columns, matrix.T, strict=True)]


def _discrete(columns: Sequence[Column]) -> list[Column]:
    """With a constant first."""
    others = [one for one in columns if one.role != "intercept" and len(pd.unique(_rounded(one.values))) <= DISCRETE]
    return [intercept(len(columns[0].values)), *others]


def _rounded(values: Floats) -> Floats:
    return (values / (np.abs(values).max() or 1)).round(9)


def _sides(residuals: Floats, outcome: Floats | None, people: Groups, fewest: int) -> list[Mask]:
    """The rows below a fit, and those above. A value that enough people share counts on both sides."""
    exact = on_fit(residuals[None])[0]
    values = pd.Series(people.codes[exact]).groupby(np.zeros(exact.sum()) if outcome is None else outcome[exact])
    shared = exact.copy()
    shared[exact] = values.transform("nunique") >= fewest
    return [(sign * residuals > 0) & ~exact | shared for sign in (-1, 1)]


@dataclass(frozen=True)
class _Span:
    """The weighted `basis` is the independent `columns` times `loadings`."""

    columns: list[Column]
    basis: Floats
    loadings: Floats

    @classmethod
    def of(cls, columns: Sequence[Column], weights: Floats | None) -> "_Span":
        matrix = stack(columns) * (1 if weights is None else np.sqrt(weights)[:, None])
        factor = triangular_factor(matrix)
        floor = noise_floor(factor, np.linalg.norm(factor, axis=0), 0 if columns[0].role == "intercept" else None)
        kept = independent_columns(factor, range(len(columns)), floor)
        loadings = solve_triangular(np.linalg.qr(factor[:, kept], mode="r"), np.eye(len(kept)))
        return cls([columns[position] for position in kept], matrix[:, kept] @ loadings, loadings)


def _singled_out(
    columns: Sequence[Column], people: Groups, fewest: int, weights: Floats | None = None, leverage: float = np.inf
) -> set[str]:
    """The coefficients that rest on a group of fewer than `fewest`, or mostly on one person of high leverage."""
    span, members = (
        _Span.of(columns, weights),
        membership(np.arange(len(people.codes)), people.codes, len(people.codes)),
    )
    spreads, found = np.linalg.norm(span.loadings, axis=1), np.zeros(len(span.columns), bool)
    for direction in isolating(span.basis, members, fewest) if span.columns else ():
        found |= np.abs(span.loadings @ direction) > 1e-6 * spreads
    for rows, _ in dominated(span.basis, members, leverage) if span.columns else ():
        found |= np.sum((span.basis[rows] @ span.loadings.T) ** 2, axis=0) > spreads**2 / fewest
    return {column.name for column in compress(span.columns, found)}


def _sums(footing: Footing, group: str, marks: set[Mark]) -> Sums | None:
    """Where all columns are discrete, each coefficient is a simple contrast of the cells' means."""
    if len(_discrete(footing.columns)) - 1 < sum(one.role != "intercept" for one in footing.columns):
        return None
    span = _Span.of(_as_fitted(footing), footing.weights)
    shown = [not any(mark.covers(group, "main", [None], one.name) for mark in marks) for one in span.columns]
    if not any(shown):
        return None
    matrix = stack(span.columns)
    first, cells = _patterns(matrix)
    loadings = (span.loadings @ span.loadings.T @ matrix[first].T)[shown]
    return {
        "rows": footing.panel.frame.index[footing.rows].tolist(),
        "cells": cells.tolist(),
        "loadings": loadings.tolist(),
        "marks": [Mark(group, name) for name in footing.sums],
    }


def _patterns(matrix: Floats) -> tuple[Integers, Integers]:
    """A row of each distinct pattern of values, and every row's pattern."""
    codes = np.zeros(len(matrix), np.intp)
    for values in matrix.T:
        own, levels = pd.factorize(_rounded(values))
        codes = pd.factorize(codes * len(levels) + own)[0]
    return np.unique(codes, return_index=True)[1], codes
