"""Excel and OpenDocument workbooks."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from restudy.base.errors import StudyError
from restudy.base.wording import count, listing, suggest, value_label
from restudy.data.read.cells import Converter, decimal_mark, header_position, total_row_notes
from restudy.data.read.table import RawTable, find_columns
from restudy.data.sources import Reading

HEAD_ROWS = 200


class Spreadsheet:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.reading = reading
        self.notes: list[str] = []
        try:
            rows = self._sheet(CalamineWorkbook.from_path(path))
        except CalamineError as error:
            raise StudyError(f"The file is not a readable workbook ({error}). Save it again.") from None
        head = [[value_label(cell) for cell in row] for row in rows[:HEAD_ROWS]]
        position = reading.header - 1 if reading.header else header_position(head)
        if position >= len(rows):
            raise StudyError(f"`header` is {reading.header}, but the sheet has {count(len(rows), 'row')}.")
        if not reading.header and any("".join(row).strip() for row in head[:position]):
            self.notes.append(f"The column names are in row {position + 1}; the rows above them were skipped.")
        self.header = [value_label(cell) for cell in rows[position]]
        self.rows = [row for row in rows[position + 1 :] if any(str(cell).strip() for cell in row)]
        if empty := len(rows) - position - 1 - len(self.rows):
            self.notes.append(f"Skipped {count(empty, 'empty row')}.")
        self.notes += total_row_notes([str(cell) for row in self.rows[-1:] for cell in row])

    def _sheet(self, workbook: CalamineWorkbook) -> list[list[object]]:
        wanted, names = self.reading.sheet, workbook.sheet_names
        if wanted and wanted not in names:
            raise StudyError(f"There is no sheet '{wanted}'. {suggest(wanted, names)}")
        filled = [wanted] if wanted else [name for name in names if workbook.get_sheet_by_name(name).height]
        if len(filled) > 1:
            self.notes.append(f"Read the sheet '{filled[0]}', not {listing(filled[1:])}. `sheet` names another.")
        return [list(row) for name in filled[:1] for row in workbook.get_sheet_by_name(name).to_python(False)]

    def read(self, names: list[str]) -> RawTable:
        mark = decimal_mark(cell for row in self.rows[:HEAD_ROWS] for cell in row if isinstance(cell, str))
        converter = Converter(self.reading, mark, False, self.notes)
        columns = {
            name: self._column(name, [row[position] for row in self.rows], converter)
            for name, position in find_columns(names, self.header).items()
        }
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(len(self.rows))), self.notes)

    def _column(self, name: str, cells: list[object], converter: Converter) -> pd.Series:
        """Only text cells are interpreted: a cell that the workbook holds as a number is never in doubt."""
        numbers = pd.Series([cell if isinstance(cell, int | float) else None for cell in cells], dtype=float)
        written = ["" if isinstance(cell, int | float) else str(cell) for cell in cells]
        text = converter.convert(name, pa.chunked_array([written], pa.string()))
        if pd.api.types.is_numeric_dtype(text):
            return numbers.fillna(text)
        return text.where(numbers.isna(), numbers.map(value_label))
