"""Columns of times. A column keeps the numbers or the text that its file holds, and a format says what they mean."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from restudy.base.arrays import Floats
from restudy.base.dates import MONTHS_IN, SCALES, Period, could_be_date, parse_period, text_format
from restudy.base.errors import StudyError
from restudy.base.wording import quoted, value_label

_EPOCH = np.datetime64("1960-01-01")
# How many make a day, and the day of zero, in days since 1960.
_LINEAR = {
    **{"days": (1, 0), "seconds": (86_400, 0), "milliseconds": (86_400_000, 0), "excel": (1, -21_916)},
    **{"spss": (86_400, -137_775), "unix": (86_400, 3_653), "unix_ms": (86_400_000, 3_653)},
}
_UNITS = {"weeks": "week", "months": "month", "quarters": "quarter", "halves": "half", "years": "year"}
_UNITS |= {"yyyymm": "month", "yyyyq": "quarter"}
PACKED = ("yyyymmdd", "yyyymm", "yyyyq")
_FIRST_DAY, _LAST_DAY = -715_000, 2_936_000
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def day_of(year: Floats, month: Floats | float, day: Floats | float = 1.0) -> Floats:
    """Days since 1960, and NaN where there is no such day."""
    valid = (
        (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0) & (year > 2) & (year < 9_999) & (month >= 1) & (month <= 12)
    )
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("datetime64[M]")
    first, following = ((one.astype("datetime64[D]") - _EPOCH).astype(np.float64) for one in (months, months + 1))
    return np.where(valid & (day >= 1) & (first + day <= following), first + day - 1, np.nan)


def _months(days: Floats) -> Floats:
    known = ~np.isnan(days)
    months = (_EPOCH + np.floor(np.where(known, days, 0)).astype("timedelta64[D]")).astype("datetime64[M]")
    return np.where(known, months.astype(np.float64) + 120, np.nan)


def _first_day(months: Floats) -> Floats:
    return day_of(1960 + months // 12, months % 12 + 1)


PARTS: dict[str, Callable[[Floats], Floats]] = {
    "days": lambda days: days,
    "months": _months,
    "quarters": lambda days: _months(days) // 3,
    "halves": lambda days: _months(days) // 6,
    "year": lambda days: 1960 + _months(days) // 12,
    "half": lambda days: _months(days) % 12 // 6 + 1,
    "quarter": lambda days: _months(days) % 12 // 3 + 1,
    "month": lambda days: _months(days) % 12 + 1,
    "day": lambda days: np.floor(days) - _first_day(_months(days)) + 1,
    "day_of_year": lambda days: np.floor(days) - _first_day(_months(days) // 12 * 12) + 1,
    "weekday": lambda days: (np.floor(days) + 4) % 7 + 1,
}
"""Functions of days since 1960. Those that are named like a scale give times on it."""


def guessed_scale(numbers: Floats, years: bool = False) -> str | None:
    """For numbers that spell dates by their digits, as 200112 does; or with `years`, that are years."""
    levels = pd.unique(numbers[~np.isnan(numbers)]).astype(np.float64)
    for scale in (*PACKED, *["years"] * years) if len(levels) else ():
        found = PARTS["year"](_from_numbers(levels, scale))
        # Five digits are as likely a count of days, unless they run through the quarters of several years.
        is_plain = scale != "yyyyq" or (len(set(levels % 10)) == 4 and np.ptp(found) > 0)
        if ((found >= 1500) & (found <= 2200)).all() and is_plain:
            return scale
    return None


def starts(values: NDArray[Any], format: str | None, name: str, local: bool = False) -> Floats:
    """When each time begins, in days since 1960; NaN for what is missing, or is no time."""
    if values.dtype != object and format in SCALES:
        return _from_numbers(values.astype(np.float64), format)
    codes, levels = pd.factorize(values)
    return np.array([*(one.start if one else np.nan for one in periods(levels, format, name, local)), np.nan])[codes]


def periods(levels: NDArray[Any], format: str | None, name: str, local: bool = False) -> list[Period | None]:
    """Of a column's distinct values. A time with a zone is in UTC, or with `local` as its clock reads."""
    if format in SCALES and not np.isnan(numbers := pd.to_numeric(levels, errors="coerce").astype(np.float64)).all():
        unit = _UNITS.get(format, "day")
        return [None if np.isnan(day) else Period(unit, day) for day in _from_numbers(numbers, format).tolist()]
    texts = list(map(value_label, levels))
    found: dict[str, Period | None] = {}
    if iso := [text for text in texts if _ISO_DAY.match(text) and "%" not in (format or "")]:
        written = (
            pd.Series(iso).str.replace(r"(:\d\d(?:\.\d+)?) ?[-+]\d\d(?::?\d\d)?$", r"\1", regex=True)
            if local
            else pd.Series(iso)
        )
        moments = pd.to_datetime(written, format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
        days = (moments.to_numpy().astype("datetime64[us]") - _EPOCH) / np.timedelta64(1, "D")
        found = {text: Period("day", day) for text, day in zip(iso, days.tolist(), strict=True) if not np.isnan(day)}
    others = [text for text in texts if text not in found]
    format = format or text_format(others, name)
    found |= {text: parse_period(text, format) for text in others}
    return [found[text] for text in texts]


def proven_formats(frame: pd.DataFrame) -> dict[str, str]:
    """The order of day and month, where a column proves it. A part of its rows might not."""
    formats = {}
    for name, values in frame.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]).items():
        first = next((str(one) for one in values.iloc[:1_000].dropna().iloc[:1]), "")
        if could_be_date(first) and not _ISO_DAY.match(first):
            with suppress(StudyError):
                if format := text_format(list(map(str, values.dropna().unique())), ""):
                    formats[str(name)] = format
    return formats


def no_scale(name: str) -> StudyError:
    return StudyError(
        f"'{name}' holds numbers, and nothing says which dates they are. Give the data a key such as "
        f"`dates: {{{name}: days}}`, for days since 1960; or `months`, `quarters`, `excel` or `unix`."
    )


def not_a_date(name: str, row: object, value: object) -> StudyError:
    return StudyError(
        f"'{name}' holds dates, but row {row} holds {quoted([value_label(value)])}. Correct it, declare it under "
        f"`missing`, or give the column's format under `dates`."
    )


def _from_numbers(numbers: Floats, scale: str) -> Floats:
    with np.errstate(invalid="ignore"):
        if scale in _LINEAR:
            days = numbers / _LINEAR[scale][0] + _LINEAR[scale][1]
            return np.where((days > _FIRST_DAY) & (days < _LAST_DAY), days, np.nan)
        if scale == "weeks":
            return day_of(1960 + numbers // 52, 1) + 7 * (numbers % 52)
        if scale == "yyyymmdd":
            return day_of(numbers // 10_000, numbers // 100 % 100, numbers % 100)
        if scale == "yyyymm":
            return day_of(numbers // 100, numbers % 100)
        if scale == "yyyyq":
            return day_of(numbers // 10, 3 * (numbers % 10) - 2)
        return _first_day((numbers - 1960 * (scale == "years")) * MONTHS_IN[_UNITS[scale]])
