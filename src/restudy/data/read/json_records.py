"""JSON: a list of records, alone or inside a wrapper, or one record a line."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import listing, suggest
from restudy.data.read.archives import Stored
from restudy.data.read.cells import Converter
from restudy.data.read.table import RawTable, find_columns
from restudy.data.read.text import detect_encoding, open_text
from restudy.data.sources import Reading


class JsonFile:
    """A nested key makes a column such as `country.id`."""

    def __init__(self, stored: Stored, reading: Reading) -> None:
        self.reading, self.notes = reading, list[str]()
        with open_text(stored, reading.encoding or detect_encoding(stored, self.notes)) as stream:
            try:
                self.records = [dict(_flat(record)) for record in _records(_values(stream.read()), reading.table)]
            except RecursionError:
                raise StudyError("The JSON is nested too deeply to be a table.") from None
        self.header = list(dict.fromkeys(key for record in self.records for key in record))

    def read(self, names: list[str]) -> RawTable:
        converter = Converter(self.reading, None, False, self.notes)
        columns = {
            name: converter.stored(name, [record.get(self.header[position]) for record in self.records])
            for name, position in find_columns(names, self.header).items()
        }
        return RawTable(pd.DataFrame(columns, pd.RangeIndex(len(self.records))), self.notes)


def _values(text: str) -> Any:
    """Integers too long for a float are codes, and stay text."""
    decode = json.JSONDecoder(parse_int=lambda digits: digits if len(digits) > 15 else int(digits)).decode
    try:
        return decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise StudyError(f"It is not JSON: {error}. Correct it, or check its `format`.") from None
    records = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            records += [decode(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            raise StudyError(f"Line {number} is not JSON: {error.msg}. Correct it.") from None
    return records


def _records(content: Any, wanted: str | None) -> list[dict[str, Any]]:
    is_one_record = isinstance(content, dict) and content and not any(isinstance(one, list) for one in content.values())
    tables = dict(_tables(content, "")) or ({"": [content]} if is_one_record else {})
    if wanted and wanted not in tables:
        raise StudyError(f"There is no list of records '{wanted}'. {suggest(wanted, tables)}")
    if not wanted and len(tables) != 1:
        several = f"It holds the lists {listing(tables, most=10)}. Name one with `table`."
        raise StudyError(several if tables else 'It holds no list of records, such as [{"x": 1}, {"x": 2}].')
    return tables[wanted or next(iter(tables))]


def _tables(content: Any, place: str) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    if isinstance(content, list) and content and all(isinstance(item, dict) for item in content):
        yield place, content
    elif isinstance(content, dict | list):
        for key, inner in content.items() if isinstance(content, dict) else enumerate(content, 1):
            yield from _tables(inner, f"{place}.{key}".removeprefix("."))


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value) if isinstance(value, list) else value
