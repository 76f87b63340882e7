"""Compares times by the calendar, with each other and with a quoted date."""

import ast
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from restudy.base.arrays import Floats
from restudy.base.dates import SCALES, Period, could_be_date, month_named, parse_period
from restudy.base.errors import StudyError
from restudy.language.times import guessed_scale, no_scale, not_a_date, periods, starts


class Side(NamedTuple):
    """`quoted` is its text, if it is written in quotes."""

    name: str
    values: NDArray[Any]
    format: str | None
    quoted: str | None = None

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object


def as_times(left: Side, operator: ast.cmpop, right: Side, rows: pd.Index) -> tuple[Floats, Floats] | None:
    """Two arrays of numbers to compare in their place, or None if they are not times."""
    is_equality = isinstance(operator, ast.Eq | ast.NotEq)
    if "none" in (left.format, right.format) or (left.quoted is not None and right.quoted is not None):
        return None
    if left.quoted is not None:
        found = _against_date(right, left.quoted, is_equality, rows)
        return found and (found[1], found[0])
    if right.quoted is not None:
        return _against_date(left, right.quoted, is_equality, rows)
    if not (left.is_text or right.is_text) and (left.format == right.format or not (left.format and right.format)):
        return None
    first = _starts(left, is_equality, rows)
    second = None if first is None else _starts(right, is_equality, rows)
    return None if first is None or second is None else (first, second)


def _against_date(side: Side, text: str, is_equality: bool, rows: pd.Index) -> tuple[Floats, Floats] | None:
    """A time that begins within the quoted period is equal to it."""
    levels = pd.unique(side.values[~pd.isna(side.values)]) if side.is_text and not is_equality else np.array([])
    if len(levels) and (month := month_named(text)) and all(map(month_named, levels)):
        return pd.Series(side.values).map(month_named, na_action="ignore").to_numpy(np.float64), np.full(
            len(rows), month
        )
    is_date = bool(could_be_date(text) or parse_period(text, side.format))
    if len(levels) and not text.isdecimal() and is_date != bool(side.format or any(map(could_be_date, levels[:20]))):
        raise StudyError(
            f"Of '{side.name}' and \"{text}\", only one reads as a date, so they have no order. Write the date as "
            f"2001-12-31 or 2001m12, or give the column's format under `dates`; `none` compares them as text."
        )
    if not is_date:
        return None
    if not (side.is_text or side.format):
        if text.isdecimal():
            return None
        if not (scale := guessed_scale(side.values, years=True)) and not np.isnan(side.values).all():
            raise no_scale(side.name)
        side = side._replace(format=scale or "days")
    if (own := _starts(side, is_equality, rows, text)) is None:
        return None
    if not (period := (None if side.format in SCALES else _read(text, side.format)) or _read(text, None)):
        raise StudyError(f'The date "{text}" is ambiguous. Write it as 2001-12-31, 2001-12 or 2001Q4.')
    end = period.start + 1e-8 if ":" in text else period.end
    return (own >= end) - (own < period.start) * 1.0 + 0 * own, np.zeros(len(own))


def _read(text: str, format: str | None) -> Period | None:
    try:
        return periods(np.array([text], object), format, "", local=True)[0]
    except StudyError:
        return None


def _starts(side: Side, is_equality: bool, rows: pd.Index, quoted: str = "") -> Floats | None:
    """Text that is not plainly dates is still equal to the same text, but has no order."""
    if not side.is_text:
        return starts(side.values, side.format, side.name) if side.format else None
    codes, levels = pd.factorize(side.values)
    is_digits = all(map(str.isdecimal, levels)) and (quoted.isdecimal() or not quoted)
    if not side.format and (is_digits or not any(map(could_be_date, levels[:20]))):
        return None
    try:
        found = periods(levels, side.format, side.name, local=bool(quoted))
    except StudyError:
        if is_equality and (not quoted or quoted in levels):
            return None
        raise
    units = {one and one.unit for one in found}
    if is_equality and len(units) > 1 and (not quoted or quoted in levels or 2 * found.count(None) > len(found)):
        return None
    if is_equality and len(units) > 1 and (asked := _read(quoted, None)):
        # Where years stand beside their quarters, 2001 means the year's own rows.
        found = [one if one and one.unit == asked.unit else None for one in found]
    if None in units and not is_equality:
        raise not_a_date(side.name, rows[np.argmax(codes == found.index(None))], levels[found.index(None)])
    # Text that is no date is unequal to any.
    return np.array([*(one.start if one else -1e9 for one in found), np.nan])[codes]
