"""Finds the rows that add up others. Fitted as observations, they would outweigh them all."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from restudy.base.arrays import Floats, Mask
from restudy.base.wording import count, quoted
from restudy.data.read.layout import Layout
from restudy.data.sources import Reading

_WORD = r"((grand|sub|sous)[ -]?)?(totale?s?|totaux)( g[ée]n[ée]ral)?"
_TOTAL = rf"(?i)^\s*({_WORD}|sum|somme|summe|gesamt|insgesamt)\s*:?\s*$"
_MAY_BE = rf"(?i){_TOTAL[4:]}|^\s*({_WORD}|all|overall|ensemble|tous|toutes)\b|\b{_WORD}\s*$"
MOST_COMPARED = 12


def label_columns(layout: Layout) -> list[int]:
    """Where a row would say that it is a total."""
    words = [position for position in range(len(layout.header)) if position not in layout.numeric]
    return sorted({0, *words[:2]})


def total_rows(
    labels: list[pa.ChunkedArray], numbers: Callable[[], Floats], reading: Reading, notes: list[str]
) -> Mask:
    """`numbers` gives the table's (n, k) numeric columns.

    A label that recurs is a level of its column, as in Men, Women and Total, and a study may be using it.
    """
    size = len(labels[0])
    found: dict[int, tuple[str, bool, bool]] = {}
    for cells in labels if reading.totals != "keep" else ():
        # A column in which no cell begins with a letter is spared the search.
        if (pc.max(cells).as_py() or "") < "A" and (pc.min(cells).as_py() or " ") > " ~":
            continue
        rows = pc.indices_nonzero(pc.match_substring_regex(cells, _MAY_BE).combine_chunks())
        words = pc.utf8_trim_whitespace(cells.take(rows))
        counts = {one["values"]: one["counts"] for one in pc.value_counts(words).to_pylist()}
        plain = pc.match_substring_regex(words, _TOTAL).to_pylist()
        for row, word, is_plain in zip(rows.to_pylist(), words.to_pylist(), plain, strict=True):
            found[row] = (word, is_plain, counts[word] == 1 or word.lower().startswith(("sub", "sous")))
    dropped = np.zeros(size, bool)
    if single := [row for row, (_, _, is_single) in found.items() if is_single][:1_000]:
        table, edges = numbers(), np.array([-1, *sorted(found), size])
        whole = np.nansum(np.delete(table, edges[1:-1], axis=0), axis=0) if size - len(found) > 1 else None
        for row in single:
            before, after = edges[np.searchsorted(edges, row) + np.array([-1, 1])]
            sums = [np.nansum(run, axis=0) for run in (table[before + 1 : row], table[row + 1 : after]) if len(run) > 1]
            adds_up = any(_adds_up(table[row], one, found[row][1]) for one in (*sums, whole) if one is not None)
            dropped[row] = adds_up or (found[row][1] and row == size - 1 and size > 2)
    plain_rows = [row for row, (_, is_plain, _) in found.items() if is_plain]
    if reading.totals == "drop":
        dropped[plain_rows] = True
    for rows, text in (
        (np.flatnonzero(dropped).tolist(), "Skipped {} of totals: {}. `totals: keep` reads them as data."),
        (
            [row for row in plain_rows if not dropped[row]],
            "Read as data: {} labelled {}. `totals: drop` skips such rows.",
        ),
    ):
        if rows:
            notes.append(
                text.format(count(len(rows), "row"), quoted(dict.fromkeys(found[row][0] for row in rows), most=5))
            )
    return dropped


def _adds_up(row: Floats, sums: Floats, is_plain: bool) -> bool:
    """In one column for a row that says Total, or else in half of them."""
    filled = ~np.isnan(row) & (row != 0)
    equal = np.sum(np.abs(row - sums)[filled] <= 0.002 * np.abs(row[filled]))
    return bool(equal >= max(1, 0 if is_plain else filled.sum() / 2))
