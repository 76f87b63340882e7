"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.data.read.cells import Converter, decimal_mark, header_position, total_row_notes
from restudy.data.read.quotes import refuse_stray_quotes
from restudy.data.read.table import RawTable, find_columns
from restudy.data.read.text import BLOCK, detect_encoding, open_text
from restudy.data.sources import Reading

HEAD_LINES = 200


class DelimitedFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.reading = path, reading
        self.notes: list[str] = []
        self.encoding = reading.encoding or detect_encoding(path, self.notes)
        self.skipped = (reading.header or 1) - 1
        with open_text(path, self.encoding) as stream:
            lines = list(islice(stream, self.skipped, self.skipped + HEAD_LINES))
        self.delimiter = reading.delimiter or _detect_delimiter(lines)
        self.has_quotes = reading.quoted is not False
        parser = csv.reader(lines, delimiter=self.delimiter, quotechar='"' if self.has_quotes else None)
        ends, rows = zip(*[(parser.line_num, row) for row in parser], strict=True) if lines else ((), ())
        position = 0 if reading.header and rows else header_position(list(rows))
        if any("".join(row).strip() for row in rows[:position]):
            self.notes.append(f"The column names are on line {ends[position]}; the lines above them were skipped.")
        self.header: list[str] = rows[position]
        self.skipped += ends[position]
        mark = decimal_mark(cell for row in rows[position + 1 :] for cell in row)
        # Between commas, a cell such as "1,2" is more likely a list than a number.
        self.mark = None if mark == self.delimiter else mark

    def read(self, names: list[str]) -> RawTable:
        positions = find_columns(names, self.header)
        fields = [str(position) for position in sorted(set(positions.values()) or {0})]
        blocks: list[pa.Table] = []
        with open_text(self.path, self.encoding) as stream:
            for block in self._blocks(stream):
                blocks.append(self._parse(block, fields, sum(map(len, blocks))))
                if '"' in block and len(blocks[-1]) < block.count("\n") - 1:
                    self._note_long_cells(block, sum(map(len, blocks[:-1])))
        if not blocks:
            raise StudyError("The file has column names but no rows.")
        table = pa.concat_tables(blocks)
        converter = Converter(self.reading, self.mark, self.delimiter == ";" or self.mark == ",", self.notes)
        columns = {name: converter.convert(name, table[str(position)]) for name, position in positions.items()}
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(len(table)), copy=False), self.notes)

    def _note_long_cells(self, block: str, rows_before: int) -> None:
        if self.reading.quoted is None:
            refuse_stray_quotes(block, self.delimiter, len(self.header), rows_before)
        if (note := "Some quoted cells run over several lines, so there are fewer rows than lines.") not in self.notes:
            self.notes.append(note)

    def _blocks(self, stream: IO[str]) -> Iterator[str]:
        """Whole records, a few megabytes at a time, without the empty rows."""
        empty_row = re.compile(rf'\n(?:[ \t\x1a{re.escape(self.delimiter)}]|"")*(?=\n)')
        empty, last_line = 0, ""
        for _ in range(self.skipped):
            stream.readline()
        while block := stream.read(BLOCK) + stream.readline():
            # An odd number of quotes means that a quoted cell goes on past this line.
            quotes = block.count('"') if self.has_quotes and '"' in block else 0
            while quotes % 2 and (more := stream.read(BLOCK) + stream.readline()):
                block, quotes = block + more, quotes + more.count('"')
            block, removed = empty_row.subn("", f"\n{block.removesuffix(chr(10))}\n")
            empty += removed
            if block.strip():
                last_line = block[block.rfind("\n", 0, -1) + 1 :]
                yield block
        self.notes += total_row_notes([cell.strip('"\n') for cell in last_line.split(self.delimiter)])
        if empty:
            self.notes.append(f"Skipped {count(empty, 'empty row')}.")

    def _parse(self, block: str, fields: list[str], rows_before: int) -> pa.Table:
        def refuse(row: pyarrow.csv.InvalidRow) -> str:
            faults.append(f"Row {rows_before + row.number} has {count(row.actual_columns, 'cell')} where the header "
                          f"has {row.expected_columns}: {row.text[:100]!r}.")  # fmt: skip
            return "error"

        faults: list[str] = []
        data = block.encode()
        try:
            return pyarrow.csv.read_csv(
                io.BytesIO(data),
                pyarrow.csv.ReadOptions(
                    column_names=[str(position) for position in range(len(self.header))],
                    block_size=min(len(data) + 1, 2**31 - 1),
                    use_threads=False,
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    quote_char=self.has_quotes and '"',
                    newlines_in_values=True,
                    invalid_row_handler=refuse,
                ),
                pyarrow.csv.ConvertOptions(include_columns=fields, column_types=dict.fromkeys(fields, pa.string())),
            )
        except pa.ArrowInvalid as error:
            raise StudyError(
                f"{faults[0] if faults else error} Correct it, or give the source's `delimiter`, `header` or `quoted`."
            ) from None


def _detect_delimiter(lines: list[str]) -> str:
    """The one that cuts most lines into the same number of cells. Commas come last: they may be decimal."""

    def regularity(delimiter: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        return max(widths.values(), default=0)

    scores = {delimiter: regularity(delimiter) for delimiter in "\t;|,"}
    return next((mark for mark, score in scores.items() if score and score >= 0.8 * max(scores.values())), ",")
