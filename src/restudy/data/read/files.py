"""Reads one or several files of any supported format as one table."""

import csv
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from restudy.base.errors import StudyError
from restudy.base.wording import count, listing, value_label
from restudy.data.read.delimited import DelimitedFile
from restudy.data.read.fixed_width import FixedWidthFile
from restudy.data.read.parquet import ParquetFile
from restudy.data.read.spreadsheet import Spreadsheet
from restudy.data.read.statistical import StatisticalFile
from restudy.data.read.table import RawTable
from restudy.data.read.text import COMPRESSIONS
from restudy.data.sources import Format, Reading

FORMATS: dict[str, Format] = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".tab", ".dat"), "csv"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "excel"),
    **dict.fromkeys((".sav", ".zsav"), "spss"),
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    ".dta": "stata",
    ".sas7bdat": "sas",
    ".xpt": "xport",
}


class DataFile(Protocol):
    header: list[str]

    def read(self, names: list[str]) -> RawTable: ...


_READERS: dict[str, Callable[[Path, Reading], DataFile]] = {
    "csv": DelimitedFile,
    "fixed": FixedWidthFile,
    "excel": Spreadsheet,
    "parquet": ParquetFile,
}


def read_header(path: Path, reading: Reading) -> list[str]:
    with _naming(path):
        return _open(path, reading).header


def read_files(paths: list[Path], reading: Reading, names: list[str]) -> RawTable:
    """The files' rows one after the other, numbered from 1."""
    tables = []
    for path in paths:
        with _naming(path):
            tables.append(_open(path, reading).read(names))
        _blank_numbers(tables[-1], reading.na or [])
    whole = tables[0] if len(tables) == 1 else _appended(paths, tables)
    whole.frame.index = pd.RangeIndex(1, len(whole.frame) + 1)
    return whole


def _blank_numbers(table: RawTable, codes: list[str]) -> None:
    """`na` applies to cells that the file stores as numbers too."""
    numbers = pd.to_numeric(pd.Series(codes, dtype=object), errors="coerce").dropna()
    for name, values in table.frame.select_dtypes("number").items() if len(numbers) else ():
        if (coded := np.isin(values, numbers.to_numpy(values.dtype))).any():
            table.frame[name] = values.mask(coded)
            table.notes.append(f"{name}: a code of `na` is read as missing in {count(int(coded.sum()), 'row')}.")


def _open(path: Path, reading: Reading) -> DataFile:
    suffix = path.suffix.lower()
    if suffix in COMPRESSIONS and FORMATS.get(Path(path.stem).suffix.lower(), "csv") != "csv":
        raise StudyError("Only text is read compressed. Unpack this file.")
    format = reading.format or ("fixed" if reading.layout else "csv" if suffix in COMPRESSIONS else FORMATS.get(suffix))
    if format is None:
        raise StudyError(f"The extension does not tell the format. Give `format`, or use one of {listing(FORMATS)}.")
    return _READERS.get(format, StatisticalFile)(path, reading.model_copy(update={"format": format}))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise StudyError(f"{path.name}: {error}") from None
    except (OSError, EOFError, csv.Error, zipfile.BadZipFile, lzma.LZMAError, zlib.error) as error:
        raise StudyError(f"{path.name} cannot be read ({error}). Check the file and its `format`.") from None


def _appended(paths: list[Path], tables: list[RawTable]) -> RawTable:
    whole = RawTable(pd.DataFrame(index=pd.RangeIndex(sum(len(table.frame) for table in tables))))
    for name in tables[0].frame:
        whole.frame[name] = pd.concat(_alike([table.frame[name] for table in tables]), ignore_index=True)
    last = 0
    for path, table in zip(paths, tables, strict=True):
        first, last = last + 1, last + len(table.frame)
        whole.notes += [f"Rows {first:,} to {last:,} come from {path.name}.", *table.notes]
        whole.labels |= table.labels
    for name in whole.frame:
        _join_labels(whole, name, [table.value_labels.get(name, {}) for table in tables])
    return whole


def _join_labels(whole: RawTable, name: str, books: list[dict[str, str]]) -> None:
    """A code that two files label differently would match the wrong rows of one."""
    joined = {code: label for book in books for code, label in book.items()}
    if any(book.items() - joined.items() for book in books):
        whole.notes.append(f"The files label the codes of {name} differently, so its labels are not used. Check them.")
    elif joined:
        whole.value_labels[name] = joined


def _alike(parts: list[pd.Series]) -> list[pd.Series]:
    """One type for a column that the files store differently."""
    if not all(map(is_numeric_dtype, parts)):
        texts = [part.map(value_label, na_action="ignore").astype("string") for part in parts]
        # A file that holds 7 as a number has lost the zeros of another file's 007.
        codes = pd.concat(text for text, part in zip(texts, parts, strict=True) if not is_numeric_dtype(part)).dropna()
        if codes.str.isdecimal().all() and codes.str.len().nunique() == 1:
            return [text.str.zfill(len(codes.iloc[0])) for text in texts]
        return texts
    if len({part.dtype for part in parts}) == 1:
        return parts
    # Through its shortest decimal form, a single-precision 999.96 still equals the 999.96 of another file.
    return [part.astype(str).astype(np.float64) if part.dtype == np.float32 else part for part in parts]
