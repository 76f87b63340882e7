"""Parquet and Feather files."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq

from restudy.base.errors import StudyError
from restudy.data.read.table import RawTable, find_columns
from restudy.data.sources import Reading


class ParquetFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        _know_periods()
        try:
            self.file = pq.ParquetFile(path)
        except pa.ArrowException as error:
            raise StudyError(f"It cannot be read as a Parquet file ({error}). Check its `format`.") from None
        self.header: list[str] = self.file.schema_arrow.names

    def read(self, names: list[str]) -> RawTable:
        own = {name: self.header[position] for name, position in find_columns(names, self.header).items()}
        try:
            table = self.file.read(sorted(set(own.values())))
        except pa.ArrowException as error:
            raise StudyError(f"It cannot be read as a Parquet file ({error}). Check its `format`.") from None
        columns = {name: _plain(table[stored]) for name, stored in own.items()}
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(self.file.metadata.num_rows)))


class FeatherFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        _know_periods()
        try:
            self.table = pyarrow.feather.read_table(path, memory_map=True)
        except pa.ArrowException as error:
            raise StudyError(f"It cannot be read as a Feather file ({error}). Check its `format`.") from None
        self.header: list[str] = self.table.column_names

    def read(self, names: list[str]) -> RawTable:
        columns = {name: _plain(self.table[position]) for name, position in find_columns(names, self.header).items()}
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(len(self.table))))


def _plain(values: pa.ChunkedArray) -> pd.Series:
    """Floats or text. Lists become text, and so do integers too long for a float, which are identifiers."""
    if getattr(values.type, "extension_name", "") == "pandas.period":
        return values.to_pandas().astype("string")
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_floating(values.type):
        return values.to_pandas()
    numeric = pa.types.is_integer(values.type) or pa.types.is_boolean(values.type) or pa.types.is_decimal(values.type)
    try:
        return values.cast(pa.float64() if numeric else pa.string()).to_pandas()
    except pa.ArrowException:
        return pd.Series([None if value is None else str(value) for value in values.to_pylist()], dtype="string")


def _know_periods() -> None:
    """pandas registers its type of periods with Arrow when it first converts one."""
    pa.array(pd.PeriodIndex([], freq="M").array)
