"""Tells a quoted cell that runs over several lines from a stray quote that swallows rows."""

import csv

from restudy.base.errors import StudyError


def refuse_stray_quotes(block: str, delimiter: str, width: int, rows_before: int) -> None:
    """A quote is stray if it is never closed, or if each line that it spans is a whole row by itself."""
    lines = block.strip("\n").split("\n")
    parser, start, row = csv.reader(lines, delimiter=delimiter, strict=True), 0, rows_before + 1
    try:
        for _ in parser:
            spanned = lines[start : parser.line_num]
            if len(spanned) > 1 and all(line.count(delimiter) >= width - 1 for line in spanned):
                break
            start, row = parser.line_num, row + 1
        else:
            return
    except csv.Error:
        pass
    raise StudyError(
        f"A quote in row {row} would swallow the rows after it: {lines[start][:100]!r}. Correct it, or give the source "
        "`quoted: false` if quotes are ordinary text, or `quoted: true` if that cell does run over several lines."
    )
