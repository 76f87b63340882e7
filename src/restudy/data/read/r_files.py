"""R's .rds and .RData files. Factors and dates are read as text, and labelled variables as their codes."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import listing, suggest, value_label
from restudy.data.read.table import RawTable, find_columns
from restudy.data.sources import Reading

_CLASSES = ("data.frame", "factor", "ordered", "Date", "IDate", "POSIXct", "haven_labelled", "labelled", "integer64")


@dataclass
class _Object:
    """An R value of a class that we read, with its attributes."""

    kind: str
    values: Any
    attributes: Mapping[str, Any]


class RFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        content, wanted = _load(path, reading.encoding), reading.table
        named = content if isinstance(content, dict) else {"": content}
        frames = {
            str(name): one for name, one in named.items() if isinstance(one, _Object) and one.kind == "data.frame"
        }
        if wanted and wanted not in frames:
            raise StudyError(f"There is no data frame '{wanted}'. {suggest(wanted, frames)}")
        if not wanted and len(frames) != 1:
            several = f"It holds the data frames {listing(frames, most=10)}. Name one with `table`."
            raise StudyError(several if frames else "It holds no data frame. Save one with saveRDS(as.data.frame(x)).")
        frame = frames[wanted or next(iter(frames))]
        self.columns = {str(name): values for name, values in dict(frame.values).items()}
        if np.asarray(row_names := frame.attributes.get("row.names")).dtype.kind in "UO":
            self.columns.setdefault("row.names", row_names)
        self.header = list(self.columns)

    def read(self, names: list[str]) -> RawTable:
        own = {name: self.columns[self.header[position]] for name, position in find_columns(names, self.header).items()}
        size = len(_plain(self.header[0], self.columns[self.header[0]])) if self.header and not own else 0
        table = RawTable(
            pd.DataFrame(
                {name: _plain(name, values) for name, values in own.items()} or None, None if own else range(size)
            )
        )
        for name, one in own.items():
            attributes = one.attributes if isinstance(one, _Object) else {}
            for label in attributes.get("label", [])[:1]:
                table.labels[name] = str(label)
            codes: Any = attributes.get("labels")
            if hasattr(codes, "coords"):
                words = map(str, next(iter(codes.coords.values())).values)
                table.value_labels[name] = dict(zip(map(value_label, codes.values), words, strict=True))
        return table


def _load(path: Path, encoding: str | None) -> Any:
    import rdata

    constructors: Any = {
        kind: lambda values, attributes, kind=kind: _Object(kind, values, attributes) for kind in _CLASSES
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = rdata.parser.parse_file(path)
            return rdata.conversion.convert(
                parsed, constructors, default_encoding=encoding or "utf-8", force_default_encoding=bool(encoding)
            )
    except MemoryError:
        raise
    # Its parser fails on a damaged file with an exception of any kind.
    except Exception as error:
        raise StudyError(f"It cannot be read as an R file ({error}). Check its `format` and `encoding`.") from None


def _plain(name: str, column: Any) -> pd.Series:
    kind, attributes = (column.kind, column.attributes) if isinstance(column, _Object) else ("", {})
    values = column.values if isinstance(column, _Object) else column
    values = (
        np.ma.asarray(values.values if hasattr(values, "coords") else values)
        if not isinstance(values, list | dict)
        else None
    )
    if values is None or values.ndim > 2 or values.size != len(values) or values.dtype.kind not in "biufUO":
        raise StudyError(f"The column '{name}' is a list, a matrix or bytes. In R, make it one number or text a row.")
    values = values.reshape(-1)
    if values.dtype.kind in "UO":
        text = pd.Series(values.tolist(), dtype="string").str.strip()
        return text.mask(text == "")
    if kind == "integer64":
        whole = pd.Series(np.ascontiguousarray(values.data, np.float64).view(np.int64))
        whole = whole.astype("Int64").mask(whole == np.iinfo(np.int64).min)
        return whole.astype("string") if (whole.abs() > 2**53).any() else whole.astype(np.float64)
    numbers = pd.Series(np.ma.filled(values.astype(np.float64), np.nan))
    if kind in ("factor", "ordered"):
        return numbers.map(dict(enumerate(attributes["levels"], 1))).astype("string")
    if kind in ("Date", "IDate"):
        return pd.to_datetime(numbers.where(numbers.abs() < 1e5), unit="D").dt.strftime("%Y-%m-%d").astype("string")
    if kind == "POSIXct":
        moments = pd.to_datetime(numbers.where(numbers.abs() < 9e9), unit="s", utc=True)
        zone = next(iter(attributes.get("tzone", [])), "")
        return (
            moments.dt.tz_convert(zone if zone in available_timezones() else "UTC")
            .dt.strftime("%Y-%m-%d %H:%M:%S")
            .astype("string")
        )
    low, high = attributes.get("na_range", (np.nan, np.nan))
    return numbers.mask(numbers.isin(list(attributes.get("na_values", []))) | numbers.between(low, high))
