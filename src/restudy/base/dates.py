"""Dates and periods as people spell them."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from restudy.base.errors import StudyError
from restudy.base.wording import listing, natural_order, quoted

EPOCH = date(1960, 1, 1)
MONTHS_IN = {"month": 1, "quarter": 3, "half": 6, "year": 12}
ORDERS = ("dmy", "mdy", "ymd")
SCALES = (
    *("days", "weeks", "months", "quarters", "halves", "years", "seconds", "milliseconds"),
    *("spss", "excel", "unix", "unix_ms", "yyyymmdd", "yyyymm", "yyyyq"),
)
"""The ways to store a time as a number."""
_WORDS = (*ORDERS, "fiscal", "iso_weeks", *SCALES, "none")

_NAMES = (
    "january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin", "july juillet",
    "august aout", "september septembre", "october octobre", "november novembre", "december decembre",
)  # fmt: skip
_WEEKDAY = r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche),? )?"
_CLOCK = re.compile(
    r"(.*?\d)[ :t](\d{1,2})[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?(?: ?(?:z|utc|gmt|[-+]\d\d:?\d\d))?"
)
_PROVISIONAL = re.compile(r"(?<=\d) ?(\([a-z]\)|[pre*])$")
_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "jan-mar": 1, "apr-jun": 2, "jul-sep": 3, "oct-dec": 4}
_PARTS = {
    "Y": r"(?P<year>[12]\d{3})",
    "y": r"(?P<year>[12]\d{3}|\d\d)",
    "M": r"(?P<month>\d\d?)",
    "N": r"(?P<name>[a-z]{3,9})\.?",
    "D": r"(?P<day>\d\d?)(?:er|st|nd|rd|th)?",
    "Q": r"(?P<quarter>[1-4])",
    "R": f"(?P<named>{'|'.join(_QUARTERS)})",
    "H": r"(?P<half>[12])",
    "_": r"(?:[ ./:_-]|, )?",
    "/": r"[./-]",
}


def _spellings(*templates: str) -> list[re.Pattern[str]]:
    return [re.compile(re.sub(r"<(.)>", lambda part: _PARTS[part[1]], template)) for template in templates]


_PLAIN = _spellings(
    *("<Y></><M></><D>", r"<Y>(?P<month>\d\d)(?P<day>\d\d)?", "<Y><_><N><_><D>", "<Y><_><N>", "<N><_><Y>"),
    *(f"{_WEEKDAY}<D><_><N><_><Y>", f"{_WEEKDAY}<N><_><D>(?:[ /-]|, ?)<Y>"),
    *("<Y>m<M>d<D>", "<Y>[ -]<R>", "<R>[ -]<Y>"),
    *("<Y>(?:[/_-]|<_>m)<M>", "(?:m)?<M>[ /-]<Y>", r"<Y><_>w(?P<week>\d\d?)"),
    *("<Y><_>[qt]<Q>", "[qt]<Q><_><Y>", "<Q>[qt]<_><Y>", "<Q>(?:er|e|eme|st|nd|rd|th) (?:quarter|trimestre)<_><Y>"),
    *("<Y><_>[hs]<H>", "[hs]<H><_><Y>", "<H>[hs]<_><Y>", "<H>(?:er|e|eme|st|nd) (?:half|semestre)<_><Y>"),
    r"(?:yr|fy ?)?<Y>(?: \[yr\d{4}\])?",
)
# These need the order of their parts, and may have years of two digits.
_ORDERED = {
    "dmy": _spellings("<D></><M></><y>", "<D><_><N><_><y>", "<N>[ -]<y>", "[qt]<Q>[ -]<y>", "<Q>[qt]<y>"),
    "mdy": _spellings("<M></><D></><y>", "<N><_><D>(?:[ /-]|, ?)<y>", "<N>[ -]<y>"),
    "ymd": _spellings("<y></><M></><D>", "<y>[ -]<N>[ -]<D>", "<y>[ -]<N>"),
}
_FISCAL = re.compile(r"(?:fy ?)?([12]\d{3})[/\u2013-](\d\d|\d{4})")
_UNORDERED = re.compile(r"\d\d?[./-]\d\d?[./-]\d{2,4}\b")


class Period(NamedTuple):
    """`start` is in days since 1960. `unit` is day, week, or one of `MONTHS_IN`."""

    unit: str
    start: float

    @property
    def first_day(self) -> date:
        return date.fromordinal(EPOCH.toordinal() + int(self.start // 1))

    @property
    def month(self) -> int:
        """Since 1960."""
        return 12 * (self.first_day.year - EPOCH.year) + self.first_day.month - 1

    @property
    def end(self) -> float:
        """When the next begins. A time of day is an instant."""
        if self.unit not in MONTHS_IN:
            return self.start + (7 if self.unit == "week" else 1e-8 if self.start % 1 else 1)
        years, month = divmod(self.month + MONTHS_IN[self.unit], 12)
        return (date(EPOCH.year + years, month + 1, 1) - EPOCH).days

    def __str__(self) -> str:
        day = self.first_day
        if self.unit in ("quarter", "half"):
            return f"{day.year}{self.unit[0].upper()}{(day.month - 1) // MONTHS_IN[self.unit] + 1}"
        hours, seconds = divmod(min(round(self.start % 1 * 86_400), 86_399), 3_600)
        clock = f" {hours:02}:{seconds // 60:02}:{seconds % 60:02}" * bool(self.start % 1)
        return day.isoformat()[: {"year": 4, "month": 7}.get(self.unit)] + clock


def parse_period(text: str, format: str | None = None) -> Period | None:
    """None if it is no date. Without a `format`, a spelling that needs an order is none either."""
    if format and "%" in format:
        with suppress(ValueError, re.error):
            # Stored as a number, 01112002 has lost its first zero.
            width = len(EPOCH.strftime(format)) if text.isdecimal() and re.fullmatch("(%[dmyYj])+", format) else 0
            moment = datetime.strptime(text.strip().zfill(width), format).replace(tzinfo=None)
            unit = "day" if re.search("%[djUWV]", format) else "month" if re.search("%[mbB]", format) else "year"
            return Period(unit, (moment - datetime(EPOCH.year, 1, 1)).total_seconds() / 86_400)
    words, fraction = _PROVISIONAL.sub("", _folded(text)), 0.0
    if format == "fiscal" and _is_fiscal(words):
        words = words.removeprefix("fy").strip()[:4]
    if clock := _CLOCK.fullmatch(words):
        hour, minute, second = int(clock[2]), int(clock[3]), float(clock[4] or 0)
        if hour > (12 if clock[5] else 23) or minute > 59 or second > 60:
            return None
        hour = hour % 12 + 12 * (clock[5] == "pm") if clock[5] else hour
        words, fraction = clock[1], (3_600 * hour + 60 * minute + second) / 86_400
    for spelling in (*_PLAIN, *_ORDERED.get(format or "", ())):
        if (found := spelling.fullmatch(words)) and (
            period := _period(found.groupdict(), "W" in text or format == "iso_weeks")
        ):
            return None if clock and period.unit != "day" else period._replace(start=period.start + fraction)
    return None


def month_named(word: str) -> int | None:
    """From its English or French name, or three letters or more of it."""
    word = _folded(word).removesuffix(".")
    found = [number for number, names in enumerate(_NAMES, 1) if any(one.startswith(word) for one in names.split())]
    return found[0] if len(found) == 1 and len(word) > 2 else None


def could_be_date(text: str) -> bool:
    return any(parse_period(text, format) for format in (*ORDERS, "fiscal", "iso_weeks"))


def text_format(levels: Collection[str], name: str) -> str | None:
    """The format that a column's own dates prove, if they need one."""
    if len(levels) > 1 and all(_is_fiscal(_folded(level)) for level in levels):
        return "fiscal"
    if any(re.fullmatch(r"\d{4}-?w53", level) for level in levels):
        return "iso_weeks"
    doubtful = [
        level for level in levels if not parse_period(level) and (_UNORDERED.match(level) or could_be_date(level))
    ]
    if not doubtful:
        return None
    readings = {order: [parse_period(level, order) for level in doubtful] for order in ORDERS}
    fitting = [order for order in ORDERS if all(readings[order])]
    has_centuries = all(re.search(r"\d{4}", level) for level in doubtful)
    if fitting and has_centuries and all(readings[order] == readings[fitting[0]] for order in fitting):
        return fitting[0]
    if not fitting:
        best = max(ORDERS, key=lambda order: sum(map(bool, readings[order])))
        stray = quoted([doubtful[readings[best].index(None)]])
        raise StudyError(
            f"The dates of '{name}' follow no one order: {stray} is no date as {best}. Correct it, or give the data "
            f"`dates: {{{name}: none}}` if these are codes."
        )
    example = next(
        (one for j, one in enumerate(doubtful) if len({readings[order][j] for order in fitting}) > 1), doubtful[0]
    )
    short = "" if has_centuries else ", with years of two digits"
    choices = " or ".join(f"`dates: {{{name}: {order}}}`" for order in fitting)
    raise StudyError(
        f"The dates of '{name}', such as {quoted([example])}, are ambiguous{short}. Give the data {choices}."
    )


def in_order(labels: Iterable[str], format: str | None = None) -> list[str]:
    """Dates by the calendar, months by the year, and other text with its digits read as numbers."""
    ordered = sorted(labels, key=natural_order)
    with suppress(StudyError):
        if format != "none" and any(natural_order(label)[1] for label in ordered):
            format = format or text_format(ordered, "")
            for keys in ([parse_period(one, format) for one in ordered], list(map(month_named, ordered))):
                if 2 * sum(map(bool, keys)) > len(keys):
                    starts = (key.start if isinstance(key, Period) else key or float("inf") for key in keys)
                    return [one for _, one in sorted(zip(starts, ordered, strict=True), key=lambda pair: pair[0])]
    return ordered


def _folded(text: str) -> str:
    plain = "".join(one for one in unicodedata.normalize("NFKD", text) if not unicodedata.combining(one))
    return " ".join(plain.lower().split())


def _is_fiscal(words: str) -> bool:
    """As 2001/2002 and 2001-02 may be."""
    return bool((found := _FISCAL.fullmatch(words)) and str(int(found[1]) + 1).endswith(found[2]))


def _period(parts: dict[str, str | None], iso_weeks: bool) -> Period | None:
    """Weeks are ISO's, or else Stata's, which count from 1 January."""
    numbers = {key: int(text) for key, text in parts.items() if text and key not in ("name", "named")}
    if named := parts.get("named"):
        numbers["quarter"] = _QUARTERS[named]
    if name := parts.get("name"):
        numbers["month"] = month_named(name) or 0
    year = numbers["year"] + (0 if numbers["year"] > 99 else 1900 if numbers["year"] > 68 else 2000)
    unit = next(unit for unit in ("day", "week", "month", "quarter", "half", "year") if unit in numbers)
    try:
        if unit == "week":
            first = date.fromisocalendar(year, numbers["week"], 1) if iso_weeks else date(year, 1, 1)
            later = 0 if iso_weeks else 7 * (numbers["week"] - 1)
            return Period(unit, (first - EPOCH).days + later) if 0 <= later < 364 else None
        month = (numbers[unit] - 1) * MONTHS_IN[unit] + 1 if unit in ("quarter", "half") else numbers.get("month", 1)
        return Period(unit, (date(year, month, numbers.get("day", 1)) - EPOCH).days)
    except ValueError:
        return None


def _known_format(format: str) -> str:
    if format not in _WORDS and not re.search("%[Yy]", format):
        raise StudyError(f"There is no format '{format}'. Give {listing(_WORDS)}, or a pattern as in %d/%m/%Y.")
    return format


DateFormat = Annotated[str, AfterValidator(_known_format)]
