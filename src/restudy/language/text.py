"""The functions of text. Each runs once for each distinct set of arguments, unless Arrow has it for whole columns."""

import re
from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from restudy.base.arrays import Groups
from restudy.base.errors import StudyError
from restudy.base.wording import value_label

WIDEST = 100


def _substring(text: str, start: float, length: float | None = None) -> str | None:
    """From 1, or from the end if negative."""
    if not start or -start > len(text) or (length or 0) < 0:
        return None
    rest = text[int(start) - (start > 0) :]
    return rest if length is None else rest[: int(length)]


def _word(text: str, place: float, separator: str | None = None) -> str | None:
    words = text.split(separator or None)
    return words[int(place) - (place > 0)].strip() if 0 < abs(int(place)) <= len(words) else None


def _padded(value: object, width: float = 0) -> str:
    return value_label(value).zfill(min(int(width), WIDEST))


# With the kinds of their arguments and of their result: text, a number, or either.
TEXT_FUNCTIONS: dict[str, tuple[Callable[..., Any], str, str]] = {
    "upper": (str.upper, "t", "t"),
    "lower": (str.lower, "t", "t"),
    "strip": (lambda text: " ".join(text.split()), "t", "t"),
    "length": (len, "t", "n"),
    "contains": (lambda text, part: part in text, "tt", "n"),
    "find": (lambda text, part: text.find(part) + 1, "tt", "n"),
    "replace": (str.replace, "ttt", "t"),
    "substring": (_substring, "tnn", "t"),
    "word": (_word, "tnt", "t"),
    "text": (_padded, "en", "t"),
    "concat": (lambda *parts: "".join(map(value_label, parts)), "e", "t"),
}


def _substrings(texts: pa.Array, start: int, length: int | None = None) -> pa.Array | None:
    if not start or (length or 0) < 0 or max(abs(start), length or 0) > 2**30:
        return None
    if start > 0:
        return pc.utf8_slice_codeunits(texts, start - 1, start - 1 + (2**30 if length is None else length))
    ends = pc.if_else(pc.less(pc.utf8_length(texts), -start), "", pc.utf8_slice_codeunits(texts, start, 2**30))
    return ends if length is None else pc.utf8_slice_codeunits(ends, 0, length)


def _if_ascii(function: Callable[..., pa.Array]) -> Callable[..., pa.Array | None]:
    """Elsewhere Arrow counts bytes, and changes the case of some letters unlike Python."""
    return lambda texts, *others: function(texts, *others) if pc.all(pc.string_is_ascii(texts)).as_py() else None


# For a column and constants. Each gives None where it would differ from the function above.
_ON_COLUMNS: dict[str, Callable[..., pa.Array | None]] = {
    "upper": _if_ascii(pc.ascii_upper),
    "lower": _if_ascii(pc.ascii_lower),
    "length": pc.utf8_length,
    "contains": lambda texts, part: pc.match_substring(texts, part) if part else None,
    "find": _if_ascii(lambda texts, part: pc.add(pc.find_substring(texts, part), 1) if part else None),
    "replace": lambda texts, old, new: pc.replace_substring(texts, old, new) if old else None,
    "substring": _substrings,
}


def applied(name: str, first: pd.Series, settings: list[Any]) -> pd.Series:
    """Each setting is a column or a constant. Missing where one is, or where the result is empty text."""
    function, _, result = TEXT_FUNCTIONS[name]
    if name in _ON_COLUMNS and not any(isinstance(one, pd.Series) for one in settings):
        found = _ON_COLUMNS[name](pa.array(first, pa.large_string()), *settings)
        if found is not None and result == "n":
            return pd.Series(found.cast(pa.float64()).to_numpy(zero_copy_only=False), copy=False)
        if found is not None:
            is_empty = pc.equal(pc.binary_length(found), 0)
            found = pc.if_else(is_empty, None, found) if pc.any(is_empty).as_py() else found
            return pd.Series(pd.array(found, "string"), copy=False)
    return on_distinct(function, [first, *settings], result == "t")


def on_distinct(function: Callable[..., Any], arguments: list[Any], gives_text: bool) -> pd.Series:
    groups = Groups.by([one for one in arguments if isinstance(one, pd.Series)], sort=False)
    rows = groups.first_rows()
    distinct = (one.iloc[rows].to_numpy() if isinstance(one, pd.Series) else repeat(one) for one in arguments)
    found = list(map(function, *distinct))
    if gives_text:
        return pd.Series(pd.array([one or None for one in found], "string").take(groups.codes, allow_fill=True))
    return pd.Series(np.array([*found, np.nan], np.float64)[groups.codes], copy=False)


def searched(values: NDArray[Any], pattern: str, extracts: bool) -> NDArray[Any]:
    """With Arrow's regular expressions, whose time cannot explode. An extract is the first group, or else all."""
    # In quotes, \b was read as a backspace.
    (codes, levels), pattern = pd.factorize(values), pattern.replace("\b", r"\b")
    texts = pa.array([*levels, None], pa.string())
    try:
        found = pc.match_substring_regex(texts, pattern)
    except pa.ArrowInvalid as error:
        raise StudyError(f"The pattern '{pattern[:200]}' cannot be read: {error}.") from None
    if not extracts:
        return found.cast(pa.float64()).to_numpy(zero_copy_only=False)[codes]
    has_group = re.search(r"\((?!\?)|\(\?P?<", re.sub(r"\\.|\[\^?.[^\]]*\]", "", pattern))
    parts = pc.replace_substring_regex(texts, f"(?s)^.*?({pattern}).*$", r"\2" if has_group else r"\1")
    return pc.if_else(pc.and_(found, pc.not_equal(parts, "")), parts, None).to_numpy(zero_copy_only=False)[codes]
