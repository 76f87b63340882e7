"""Which columns a study takes from each source, and whether the source has them."""

import re
from collections import defaultdict

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, Location
from restudy.base.wording import suggest
from restudy.data.sources import OtherData
from restudy.language.expression import parse_expression
from restudy.study.exhibits import OfData
from restudy.study.schema import Study

Needs = dict[str, list[Location]]
"""Each column, with the keys that read it."""


def source_needs(study: Study) -> dict[str, Needs]:
    """For each data set that has a source of its own."""
    needs: dict[str, Needs] = {
        name: defaultdict(list) for name, data in study.data.items() if not isinstance(data.source, OtherData)
    }
    written = {name: data.written() for name, data in study.data.items()}

    def need(data: str, place: Location, columns: list[str], after_cleaning: bool = True) -> None:
        if data not in study.data:
            return
        line = study.ancestry(data)
        for column in columns:
            if not any(column in written[name] for name in (line if after_cleaning else line[:-1])):
                needs[line[0]][column].append(place)

    for name, data in study.data.items():
        for key, columns in data.source_reads().items():
            need(name, ("data", name, *key), columns, after_cleaning=False)
        for position, step in enumerate(data.steps):
            if step.deflate:
                need(step.deflate.index, ("data", name, "steps", position, "deflate"), step.deflate.index_columns)
    for name, model in study.models.items():
        for key, columns in model.columns().items():
            need(study.data_name(model.data), ("models", name, *key), columns)
    for name, exhibit in study.report.exhibits.items():
        if isinstance(exhibit, OfData):
            for key, columns in exhibit.reads().items():
                need(study.data_name(exhibit.data), ("report", "exhibits", name, *key), columns)
    return needs


def column_faults(study: Study, name: str, header: list[str], where: str) -> list[Fault]:
    """The faults of the study against the column names of one of the files of the data set `name`."""
    from restudy.data.read.table import find_column

    family = {other: data for other, data in study.data.items() if study.ancestry(other)[0] == name}
    derived = {column for data in family.values() for column in data.written()}
    known = {*filter(None, map(str.strip, header)), *derived}
    faults: list[Fault] = []
    spellings = {position: own for position, own in enumerate(header) if own in derived}
    for column, places in source_needs(study)[name].items():
        try:
            if (other := spellings.setdefault(find_column(column, header), column)) != column:
                raise StudyError(f"'{column}' and '{other}' are one column. Write it one way throughout the study.")
        except StudyError as error:
            message = f"{where}: {error}"
            if column in derived:
                message = f"'{column}' is used before the step or the data set that makes it, and {where} lacks it."
            elif "no column" in message:
                message = f"{where} has no column '{column}'. {suggest(column, known)}{_header_hint(header)}"
            faults += [(place, message) for place in places]
    for member, data in family.items():
        existing = {*header, *(column for one in study.ancestry(member)[:-1] for column in family[one].written())}
        for place, step in data.placed_steps():
            faults += _early_uses(("data", member, *place, "derive"), step.derive or {}, existing)
            existing |= set(step.writes())
    return faults


def _header_hint(header: list[str]) -> str:
    suspect = len(header) == 1 or any(re.fullmatch(r"[-\d.,]*", name.strip()) for name in header)
    return " If those are not its column names, give the source's `header` or `delimiter`." * suspect + getattr(
        header, "hint", ""
    )


def _early_uses(place: Location, definitions: dict[str, str], existing: set[str]) -> list[Fault]:
    """A line that uses a column which a later line replaces could mean either version."""
    names = list(definitions)
    return [
        ((*place, name), f"'{later}' is replaced further down, so it is unclear which is meant. Give it a new name.")
        for position, name in enumerate(names)
        for later in existing & set(names[position + 1 :]) & set(parse_expression(definitions[name]).columns)
    ]
