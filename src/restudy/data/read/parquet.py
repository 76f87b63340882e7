"""Parquet files."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from restudy.base.errors import StudyError
from restudy.data.read.table import RawTable, find_columns
from restudy.data.sources import Reading


class ParquetFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        try:
            self.file = pq.ParquetFile(path)
        except pa.ArrowException as error:
            raise StudyError(f"It cannot be read as a Parquet file ({error}). Check its `format`.") from None
        self.header: list[str] = self.file.schema_arrow.names

    def read(self, names: list[str]) -> RawTable:
        own = {name: self.header[position] for name, position in find_columns(names, self.header).items()}
        table = self.file.read(sorted(set(own.values())))
        columns = {name: _plain(table[stored]) for name, stored in own.items()}
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(self.file.metadata.num_rows)))


def _plain(values: pa.ChunkedArray) -> pd.Series:
    """Floats or text. Lists become text, and so do integers too long for a float, which are identifiers."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_floating(values.type):
        return values.to_pandas()
    numeric = pa.types.is_integer(values.type) or pa.types.is_boolean(values.type) or pa.types.is_decimal(values.type)
    try:
        return values.cast(pa.float64() if numeric else pa.string()).to_pandas()
    except pa.ArrowException:
        return pd.Series([None if value is None else str(value) for value in values.to_pylist()], dtype="string")
