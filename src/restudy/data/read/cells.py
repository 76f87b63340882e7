"""Turns columns of text cells into numbers, where that is what they hold."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.data.sources import Reading

MISSING = ["NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", ".", *(f".{letter}" for letter in ascii_lowercase)]

_SPACES = " \u00a0\u202f\u2009'\u2019"
_MINUS = "\u2212"
_PLAIN = r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[iI]nf)$"
# More digits than a float holds, or a leading zero: a code, which must keep every character.
_CODE = r"^(0\d+|\d{16,})$"


def _number(decimal: str) -> str:
    groups = _SPACES + ("," if decimal == "." else ".")
    whole = rf"(\d+|[1-9]\d{{0,2}}([{groups}]\d{{3}})+)"
    return rf"^[-+{_MINUS}]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cells need and none contradicts."""
    dot, comma = re.compile(_number(".")), re.compile(_number(","))
    readings = {(bool(dot.match(cell)), bool(comma.match(cell))) for cell in set(map(str.strip, cells))}
    marks = [mark for mark, reading in ((".", (True, False)), (",", (False, True))) if reading in readings]
    return marks[0] if len(marks) == 1 else None


@dataclass
class Converter:
    """`file_mark` is the decimal mark that the file's first rows show, for columns that do not show their own."""

    reading: Reading
    file_mark: str | None
    dots_may_group: bool
    notes: list[str]

    @cached_property
    def missing(self) -> pa.Array:
        return pa.array(["", *(MISSING if self.reading.na is None else self.reading.na)])

    def convert(self, name: str, cells: pa.ChunkedArray) -> pd.Series:
        cells = pc.utf8_trim_whitespace(cells)
        absent = pc.is_in(cells, self.missing)
        written = pc.sum(pc.and_(absent, pc.not_equal(cells, ""))).as_py()
        cells = pc.if_else(absent, None, cells)
        plain = self.reading.decimal != "," and _all(cells, _PLAIN)
        if not plain or (self.dots_may_group and not self.reading.decimal):
            cells = self._normalized(name, cells)
            plain = _all(cells, _PLAIN)
        if not plain and _all(cells, "(?i)^(true|false)$"):
            return pc.cast(pc.equal(pc.utf8_lower(cells), "true"), pa.float64()).to_pandas()
        if plain and not (_all(cells, r"^-?\d+$") and _any(cells, _CODE)):
            numbers = pc.cast(cells, pa.float64())
            if name not in self.reading.identifiers:
                return numbers.to_pandas()
            # As numbers, 1.1 and 1.10 would be one person.
            cells = pc.replace_substring_regex(cells, r"\.0+$", "")
            if pc.count_distinct(cells) == pc.count_distinct(numbers):
                return numbers.to_pandas()
        if written and not plain:
            self.notes.append(f"{name}: text such as NA is read as missing in {count(written, 'row')}; see `na`.")
        return cells.to_pandas()

    def _normalized(self, name: str, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        """Rewrites numbers plainly. Stray text stays, so that using the column as a number names the cell."""
        fits = {mark: pc.match_substring_regex(cells, _number(mark)) for mark in ".,"}
        counts = {mark: pc.sum(rows).as_py() or 0 for mark, rows in fits.items()}
        if 2 * max(counts.values()) < len(cells) - cells.null_count:
            return cells
        mark = self.reading.decimal or self._mark(name, cells, counts, pc.and_(fits["."], fits[","]))
        rewritten = pc.replace_substring_regex(cells, f"[{_SPACES}{',' if mark == '.' else '.'}]", "")
        rewritten = pc.replace_substring(pc.replace_substring(rewritten, mark, "."), _MINUS, "-")
        if mark == ",":
            # A decimal point among decimal commas must not pass for a number.
            cells = pc.if_else(fits["."], pc.binary_join_element_wise(cells, "(not with a decimal comma)", " "), cells)
        return pc.if_else(fits[mark], rewritten, cells)

    def _mark(self, name: str, cells: pa.ChunkedArray, counts: dict[str, int], either: pa.ChunkedArray) -> str:
        doubtful = pc.and_(either, pc.match_substring_regex(cells, "[.,]"))
        mark, evidence = max(counts, key=counts.__getitem__), abs(counts["."] - counts[","])
        if (pc.sum(doubtful).as_py() or 0) <= evidence:
            return mark
        row = pc.index(doubtful, True).as_py()
        example, way_out = cells[row].as_py(), 'Add `decimal: "."` or `decimal: ","` to the source'
        if not evidence:
            # The file's own mark settles a cell that uses it. Taking the other for thousands would be a guess.
            if not (self.file_mark and self.file_mark in example):
                raise StudyError(
                    f"Column '{name}' is ambiguous: '{example}' in row {row + 1} may hold a decimal mark or a "
                    f"thousands separator. {way_out}."
                )
            mark = self.file_mark
        self.notes.append(f"{name}: the decimal mark is taken to be '{mark}', from other cells. {way_out} to be sure.")
        return mark


def _all(cells: pa.ChunkedArray, pattern: str) -> bool:
    """The first cells usually settle it, which spares a pass over the rest."""
    return all(pc.all(pc.match_substring_regex(part, pattern), min_count=0).as_py() for part in (cells[:100], cells))


def _any(cells: pa.ChunkedArray, pattern: str) -> bool:
    return pc.any(pc.match_substring_regex(cells, pattern), min_count=0).as_py()


def total_row_notes(last_row: list[str]) -> list[str]:
    """A row of totals would pass for an observation in a study that reads none of its words."""
    words = [
        cell.strip() for cell in last_row if re.fullmatch(r"(?i)(grand )?totale?s?:?|sum|somme|summe", cell.strip())
    ]
    return [f"The last row says '{word}', and is read as data. If it holds totals, remove it." for word in words[:1]]


def header_position(rows: list[list[str]]) -> int:
    """The first row that is as wide as the table and mostly filled. Titles and blank rows come before it."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    widths = [len(row) for row, cells in zip(rows, filled, strict=True) if cells]
    if not widths:
        raise StudyError("The file is empty.")
    width = max(set(widths), key=lambda width: (widths.count(width), width))
    fullest = max(cells for row, cells in zip(rows, filled, strict=True) if len(row) == width)
    return next(j for j, row in enumerate(rows) if len(row) >= width and 2 * filled[j] > fullest)
