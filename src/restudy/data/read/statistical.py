"""Stata, SAS and SPSS files. Labelled variables are read as their codes; special missing values are missing."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from restudy.base.errors import StudyError
from restudy.base.wording import value_label
from restudy.data.read.table import RawTable, find_columns
from restudy.data.sources import Reading

_READERS = {"stata": "read_dta", "sas": "read_sas7bdat", "xport": "read_xport", "spss": "read_sav"}


class StatisticalFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.reading = path, reading
        self.header: list[str] = self._load(metadataonly=True)[1].column_names

    def read(self, names: list[str]) -> RawTable:
        own = {name: self.header[position] for name, position in find_columns(names, self.header).items()}
        frame, about = self._load(usecols=sorted(set(own.values())) or self.header[:1])
        columns = {name: _typed(frame[stored], about.readstat_variable_types[stored]) for name, stored in own.items()}
        labels, codes = about.column_names_to_labels, about.variable_value_labels
        return RawTable(
            pd.DataFrame(columns, frame.index),
            labels={name: labels[stored] for name, stored in own.items() if labels.get(stored)},
            value_labels={
                name: {value_label(code): label for code, label in codes[stored].items()}
                for name, stored in own.items()
                if stored in codes
            },
        )

    def _load(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        read = getattr(pyreadstat, _READERS[str(self.reading.format)])
        try:
            return read(str(self.path), encoding=self.reading.encoding, disable_datetime_conversion=True, **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise StudyError(
                f"It cannot be read as a {self.reading.format} file ({error}). Check its `format` and `encoding`."
            ) from None


def _typed(values: pd.Series, stored_as: str) -> pd.Series:
    if stored_as != "string":
        return values.astype(np.float32 if stored_as == "float" else np.float64)
    values = values.astype("string").str.strip()
    return values.mask(values == "")
