"""What a file of data says of its variables."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from restudy.base.errors import StudyError
from restudy.base.wording import value_label
from restudy.data.read.files import read_files, read_header
from restudy.data.read.table import RawTable
from restudy.data.sources import Reading
from restudy.stata.data.table import BOUNDS, Panel, Variable
from restudy.stata.faults import Untranslatable

_TYPES = {"int8": "byte", "int16": "int", "int32": "long", "float": "float", "double": "double", "string": "str"}
_CHARACTERISTIC = rb"_dta\0.{%d}%s\0.{%d}([\w+.]+)\0"
_NO_ANSWER = re.compile(rb"\b(?:N/?A|n/a|NaN|nan|NULL)\b|\0")
_HEAD = 4_000_000


@dataclass
class Header:
    """`keys` read a text file as Stata does. Its `padded` columns, such as 01, are text to a study alone."""

    variables: dict[str, Variable]
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)
    panel: Panel | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    padded: dict[str, Variable] = field(default_factory=dict)


def _read_stata(path: Path, **options: Any) -> Any:
    for encoding in ({}, {"encoding": "CP1252"}):
        try:
            return pyreadstat.read_dta(str(path), disable_datetime_conversion=True, **options, **encoding)[1]
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            fault = error
    raise Untranslatable(f"{path.name} cannot be read as a Stata file ({fault}). Copy it again.")


def stata_header(path: Path) -> Header:
    about = _read_stata(path, metadataonly=True)
    variables = {}
    for name in about.column_names:
        type, label = _TYPES[about.readstat_variable_types[name]], about.column_names_to_labels.get(name) or ""
        book = about.variable_to_label.get(name, "")
        variables[name] = Variable(type, BOUNDS.get(type), label=label, value_labels=book, origins=((path, name),))
    books = {
        name: {value_label(code): text for code, text in book.items()} for name, book in about.value_labels.items()
    }
    return Header(variables, books, _declared_panel(path, variables))


def _declared_panel(path: Path, variables: dict[str, Variable]) -> Panel | None:
    """A file remembers `xtset` among its characteristics, which the reader does not give."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD)
    found = {}
    # The field of a name grew with Stata 7 and with Stata 14.
    release = int(head[28:31]) if head.startswith(b"<stata_dta>") else head[0]
    width = 9 if release < 110 else 33 if release < 118 else 129
    for key in ("_TSpanel", "iis", "_TStvar", "_TSdelta"):
        if one := re.search(_CHARACTERISTIC % (width - 5, key.encode(), width - 1 - len(key)), head, re.DOTALL):
            found[key] = one[1].decode()
    id, time = found.get("_TSpanel") or found.get("iis"), found.get("_TStvar")
    delta = re.fullmatch(r"\+(1\.[0-9a-f]+)X\+([0-9a-f]{3})", found.get("_TSdelta", "+1.0X+000"))
    if not (id or time) or not delta or any(name and name not in variables for name in (id, time)):
        return None
    return Panel(id, time, float.fromhex(delta[1]) * 2 ** int(delta[2], 16))


def has_special_missing(path: Path, name: str) -> bool:
    return _special_missing(path, name, path.stat().st_mtime_ns)


@lru_cache(maxsize=4096)
def _special_missing(path: Path, name: str, _changed: int) -> bool:
    return bool(_read_stata(path, usecols=[name], user_missing=True).missing_user_values.get(name))


def text_header(path: Path, keys: dict[str, Any]) -> Header:
    """Of text or a workbook, whose types only its cells tell. Numbers with decimals are doubles here."""
    is_plain = path.suffix.lower() in (".csv", ".txt", ".tsv") and not _NO_ANSWER.search(path.read_bytes())
    keys = keys | ({} if is_plain else {"na": ["."]})
    table = _read_text(path, keys)
    frame = table.frame
    if table.notes:
        # A study takes the marks off a number such as 5% or 7 p, which Stata reads as text.
        whole = _read_text(path, keys | {"identifiers": list(frame)}).frame
        if marked := [
            name for name in frame if _is_text(whole[name]) and not (_is_text(frame[name]) or _are_numbers(whole[name]))
        ]:
            keys, frame = keys | {"identifiers": marked}, frame.assign(**{name: whole[name] for name in marked})
    padded = [name for name in frame if _is_text(frame[name]) and _are_numbers(frame[name])]
    return Header(
        {name: _typed(frame[name]) for name in frame},
        keys=keys,
        padded={name: _typed(frame[name].astype(float)) for name in padded},
    )


def _read_text(path: Path, keys: dict[str, Any]) -> RawTable:
    try:
        reading = Reading.model_validate(keys)
        return read_files([path], reading, list(read_header(path, reading)))
    except (StudyError, ValueError) as error:
        raise Untranslatable(f"{path.name} cannot be read as Stata would. {error}") from None


def _is_text(column: pd.Series) -> bool:
    return column.dtype.kind not in "iufb"


def _are_numbers(column: pd.Series) -> bool:
    return all(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", str(one)) for one in column.dropna().unique())


def _typed(column: pd.Series) -> Variable:
    if _is_text(column):
        return Variable("str")
    if not (column.dropna() % 1 == 0).all():
        return Variable("double")
    largest = float(column.abs().max()) if column.notna().any() else 0
    type = next((type for type, bound in BOUNDS.items() if largest < 0.78 * bound), "double")
    return Variable(type, BOUNDS.get(type, largest))
