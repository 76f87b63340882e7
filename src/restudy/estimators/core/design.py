"""Turns a formula's terms into numeric columns, on the rows that can be used."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Integers, Mask
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing, quoted, suggest, value_label
from restudy.data.panel import Selector
from restudy.estimators.core.columns import null_directions
from restudy.estimators.core.result import Role
from restudy.language.evaluate import (
    Values,
    as_numbers,
    category_notes,
    column_values,
    evaluate,
    is_missing,
    is_text,
    looks_numeric,
)
from restudy.language.formula import Factor, Term, term_name
from restudy.language.labels import codes_labelled

MOST_COLUMNS = 2_000


@dataclass(frozen=True)
class Column:
    """`rounding` is the size of the storage error in a row, where a transform has hidden the size of the values.

    A formula's column is the product of its `parts`: factors, with the level of each that is a category.
    """

    name: str
    values: Floats
    role: Role = "regressor"
    rounding: float = 0.0
    parts: tuple[tuple[Factor, Any], ...] = ()

    def with_rounding(self) -> "Column":
        """Fractions that single precision holds exactly were most likely stored in it."""
        sample = self.values[:: len(self.values) // 2_000 + 1]
        with np.errstate(over="ignore"):
            is_single = (sample.astype(np.float32) == sample).all() and (sample % 2**-8).any()
        size = float(np.sqrt(np.mean(sample**2)))
        return replace(self, rounding=max(self.rounding, size * (1e-7 if is_single else 1e-14)))

    def take(self, rows: Mask | Integers) -> "Column":
        return replace(self, values=self.values[rows])


def intercept(rows: int) -> Column:
    return Column("Intercept", np.ones(rows), "intercept")


def storage_noise(columns: Sequence[Column], rows: int) -> Floats:
    """The length of each one's rounding."""
    return (
        np.array([0 if one.role in ("intercept", "dummy") else one.with_rounding().rounding for one in columns])
        * rows**0.5
    )


def stack(columns: Sequence[Column]) -> Floats:
    """The columns side by side, column-major."""
    return np.array([column.values for column in columns], np.float64).T


class Variables:
    """A formula's factors, evaluated on every row of a selector's panel."""

    def __init__(self, factors: Iterable[Factor], selector: Selector, everywhere: bool = False) -> None:
        """`everywhere`, columns cover all the rows, and are missing at a level that the chosen rows lack."""
        self.selector, self.everywhere = selector, everywhere
        self.values = {factor: self._evaluate(factor) for factor in factors}

    def _evaluate(self, factor: Factor) -> Values:
        frame = self.selector.panel.frame
        values = evaluate(factor.expression, frame, self.selector.notes)
        if not is_text(values) or factor.categorical:
            self.selector.notes += category_notes(values, factor.name, frame.index)
            return values
        # Text with numbers in it is more likely a numeric column with a stray cell than a category.
        if looks_numeric(values).any():
            return as_numbers(values, factor.name, frame.index)
        levels = quoted(sorted(pd.unique(values[~is_missing(values)])), most=5)
        self.selector.notes.append(
            say("{} is text, so it enters as a category, with the levels {}.", factor.name, levels)
        )
        return values

    def keep_complete(self) -> None:
        """Drops rows with a missing factor, and names the factors."""
        absent = {factor.name: is_missing(values) for factor, values in self.values.items()}
        missing = {name: rows & self.selector.rows for name, rows in absent.items() if rows.any()}
        culprits = [say("{} ({})", name, count(int(rows.sum()), "row")) for name, rows in missing.items() if rows.any()]
        if culprits:
            self.selector.keep(
                say("No missing value in {}", listing(culprits)), ~reduce(np.logical_or, missing.values())
            )

    def numbers(self, factor: Factor, rows: Mask) -> Column:
        index = self.selector.panel.frame.index
        return Column(factor.name, as_numbers(self.values[factor], factor.name, index)[rows])

    def expand(self, terms: Iterable[Term], rows: Mask, spanned: Iterable[Term] = ()) -> list[Column]:
        """The columns of `terms` on `rows`. `spanned` are the model's other terms, its constant included.

        As in R, a category omits a level when the rest of its term is already in the model.
        """
        terms = list(terms)
        present = {frozenset(term) for term in spanned} | {frozenset(term) for term in terms}
        columns: list[Column] = []
        for term in terms:
            room = MOST_COLUMNS - len(columns)
            parts = [self._code(factor, rows, frozenset(term) - {factor} in present, room) for factor in term]
            if prod(map(len, parts)) > room:
                raise _too_wide(term_name(term))
            columns += [reduce(_interact, combination) for combination in product(*parts)]
            if len(term) == 1 and self.is_category(term[0]):
                present.add(frozenset())
        return columns

    def is_category(self, factor: Factor) -> bool:
        return factor.categorical or is_text(self.values[factor])

    def _code(self, factor: Factor, rows: Mask, omit_level: bool, room: int) -> list[Column]:
        values = self.values[factor] if rows.all() else self.values[factor][rows]
        if not self.is_category(factor):
            return [Column(factor.name, self.values[factor] if self.everywhere else values, parts=((factor, None),))]
        codes, levels = pd.factorize(values, sort=True)
        codes = pd.Index(levels).get_indexer(self.values[factor]) if self.everywhere else codes
        if len(levels) > room:
            raise _too_wide(factor.name)
        labels = [value_label(level) for level in levels]
        reference = factor.reference or (labels[0] if labels else "")
        if factor.reference and reference not in labels:
            reference = self._labelled_reference(factor, labels)
        if len(labels) == 1 and omit_level:
            self.selector.notes.append(
                say("{} has the single level {}, so it adds no column.", factor.name, quoted([reference]))
            )
        absent = np.where(codes < 0, np.nan, 0.0)
        return [
            Column(
                f"{factor.name}[{'T.' if omit_level else ''}{label}]",
                (codes == code) + absent,
                "dummy",
                parts=((factor, level),),
            )
            for code, (label, level) in enumerate(zip(labels, levels, strict=True))
            if not (omit_level and label == reference)
        ]

    def _labelled_reference(self, factor: Factor, levels: list[str]) -> str:
        panel, written = self.selector.panel, str(factor.reference)
        found = [code for code in codes_labelled(panel.frame, factor.expression.text, written) if code in levels]
        if len(found) == 1:
            return found[0]
        if panel.is_draw:
            # The bootstrap knows which coefficients a lost level leaves without meaning.
            return levels[0]
        raise StudyError(f"{factor.name} has no level {written} in this sample. {suggest(written, levels)}")


def _interact(first: Column, second: Column) -> Column:
    role: Role = "dummy" if first.role == second.role == "dummy" else "regressor"
    return Column(f"{first.name}:{second.name}", first.values * second.values, role, parts=first.parts + second.parts)


def _too_wide(name: str) -> StudyError:
    return StudyError(
        f"{name} takes the model past {MOST_COLUMNS:,} columns. For one effect a person, use `fe` with `id`."
    )


def keep_weighted(selector: Selector, name: str | None, whole: bool = False) -> Floats | None:
    """Keeps rows with a positive weight, and returns the weights of the whole panel. Frequencies are `whole`."""
    if name is None:
        return None
    frame = selector.panel.frame
    weights = as_numbers(column_values(frame, name), name, frame.index)
    refused = np.flatnonzero(((weights < 0) | np.isinf(weights)) & selector.rows)
    if len(refused):
        raise StudyError(
            f"The weight '{name}' is negative or infinite in {count(len(refused), 'row')}, first in row "
            f"{frame.index[refused[0]]} ({weights[refused[0]]:g}). Correct it, or declare the code under `missing`."
        )
    if whole and len(broken := np.flatnonzero((weights % 1 > 0) & selector.rows)):
        raise StudyError(
            f"`weight_type: frequency` needs whole numbers, and the weight '{name}' is not one in "
            f"{count(len(broken), 'row')}, first in row {frame.index[broken[0]]} ({weights[broken[0]]:.10g}). Round "
            "it, or remove `weight_type`."
        )
    selector.keep(say("Positive weight ({})", name), weights > 0, np.isnan(weights))
    return weights


def unidentified(columns: Sequence[Column], rows: Mask | Integers) -> Mask:
    """The columns whose coefficients these rows cannot tell."""
    return np.count_nonzero(directions_unseen(columns, rows), axis=1) > 0


def directions_unseen(columns: Sequence[Column], rows: Mask | Integers) -> Floats:
    """(k, m) changes of the coefficients that change the fit of none of these rows."""
    return null_directions(stack([one.take(rows) for one in columns]), 0 if columns[0].role == "intercept" else None)
