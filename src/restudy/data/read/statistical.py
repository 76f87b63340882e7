"""Stata, SAS and SPSS files. Labelled variables are read as their codes; special missing values are missing."""

import codecs
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import value_label
from restudy.data.read.table import RawTable, find_columns
from restudy.data.read.text import NOT_UNICODE
from restudy.data.sources import Reading

_READERS = {
    "stata": "read_dta",
    "sas": "read_sas7bdat",
    "xport": "read_xport",
    "spss": "read_sav",
    "spss_portable": "read_por",
}
_SAS_DAYS = (
    "DATE|DAY|DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ|MONYY|YYMON|WEEKDAT|WORDDAT|JULIAN|YEAR|MONTH|QTR|[EB]8601DA|IS8601DA"
    "|NLDATE|EURDFD[DE]"
)
_SAS = {"DATETIME|DATEAMPM|DTDATE|[EB]8601D[TN]|IS8601DT|NLDATM|MDYAMPM": "seconds", _SAS_DAYS: "days"}
_SPSS = {"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS": "spss"}
# The scale that each display format implies.
_SCALES = {
    "stata": {
        **{"%-?t?d": "days", "%-?tw": "weeks", "%-?tm": "months", "%-?tq": "quarters", "%-?th": "halves"},
        **{"%-?ty": "years", "%-?t[cC]": "milliseconds"},
    },
    **{"sas": _SAS, "xport": _SAS, "spss": _SPSS, "spss_portable": _SPSS},
}
_XPORT_RECORD = 80


class StatisticalFile:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.reading, self.notes = path, reading, list[str]()
        if reading.format == "xport" and path.stat().st_size % _XPORT_RECORD:
            raise StudyError(
                f"It is cut short: a transport file's length is a multiple of {_XPORT_RECORD}. Copy it again."
            )
        self.header: list[str] = self._load(metadataonly=True)[1].column_names

    def read(self, names: list[str]) -> RawTable:
        own = {name: self.header[position] for name, position in find_columns(names, self.header).items()}
        frame, about = self._load(usecols=sorted(set(own.values())) or self.header[:1])
        columns = {name: _typed(frame[stored], about.readstat_variable_types[stored]) for name, stored in own.items()}
        labels, codes = about.column_names_to_labels, about.variable_value_labels
        return RawTable(
            pd.DataFrame(columns, frame.index),
            list(dict.fromkeys(self.notes)),
            {name: labels[stored] for name, stored in own.items() if labels.get(stored)},
            {
                name: {value_label(code): label for code, label in codes[stored].items()}
                for name, stored in own.items()
                if stored in codes
            },
            {
                name: scale
                for name, stored in own.items()
                for pattern, scale in reversed(_SCALES[str(self.reading.format)].items())
                if re.match(pattern, about.original_variable_types.get(stored) or "")
                and columns[name].dtype.kind == "f"
            },
        )

    def _load(self, **options: Any) -> tuple[pd.DataFrame, Any]:
        import pyreadstat

        read = getattr(pyreadstat, _READERS[str(self.reading.format)])
        for encoding in self._encodings():
            try:
                loaded = read(
                    str(self.path),
                    disable_datetime_conversion=True,
                    **options,
                    **({"encoding": encoding} if encoding else {}),
                )
            except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
                fault = error
                continue
            self.notes += [NOT_UNICODE] * (encoding == "CP1252" and not self.reading.encoding)
            return loaded
        raise StudyError(
            f"It cannot be read as a {self.reading.format} file ({fault}). Check its `format` and `encoding`."
        )

    def _encodings(self) -> list[str | None]:
        """To try in turn. None is the one that the file declares."""
        if self.reading.format == "spss_portable":
            return [None]
        if given := self.reading.encoding:
            return [given, codecs.lookup(given).name.upper().replace("_", "-").replace("ISO8859", "ISO-8859")]
        with self.path.open("rb") as stream:
            # Before Stata 14 a file declared nothing, and other programs still write UTF-8 in that format.
            is_undeclared = self.reading.format == "stata" and not re.search(rb"<release>(11[89]|12)", stream.read(40))
        return ["UTF-8", None] if is_undeclared else [None, "CP1252"]


def _typed(values: pd.Series, stored_as: str) -> pd.Series:
    if stored_as != "string":
        return values.astype(np.float32 if stored_as == "float" else np.float64)
    values = values.astype("string").str.strip()
    return values.mask(values == "")
