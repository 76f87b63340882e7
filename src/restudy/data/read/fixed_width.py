"""Fixed-width text, cut by the source's layout."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from restudy.base.wording import count
from restudy.data.read.cells import Converter
from restudy.data.read.table import RawTable, find_columns
from restudy.data.read.text import BLOCK, detect_encoding, open_text
from restudy.data.sources import Reading


class FixedWidthFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.reading = path, reading
        self.layout = reading.layout or {}
        self.header = list(self.layout)

    def read(self, names: list[str]) -> RawTable:
        spans = {name: self.layout[self.header[place]] for name, place in find_columns(names, self.header).items()}
        chunks: dict[str, list[pa.Array]] = {name: [] for name in names}
        notes: list[str] = []
        rows = empty = 0
        with open_text(self.path, self.reading.encoding or detect_encoding(self.path, notes)) as stream:
            for _ in range(self.reading.header or 0):
                stream.readline()
            while lines := stream.readlines(BLOCK):
                records = pa.array([line for line in lines if line.strip()], pa.string())
                rows, empty = rows + len(records), empty + len(lines) - len(records)
                for name, (first, last) in spans.items():
                    chunks[name].append(pc.utf8_slice_codeunits(records, first - 1, last))
        if empty:
            notes.append(f"Skipped {count(empty, 'empty row')}.")
        converter = Converter(self.reading, None, False, notes)
        columns = {name: converter.convert(name, pa.chunked_array(chunks[name], pa.string())) for name in names}
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(rows)), notes)
