"""A study's data read and cleaned in this process, for commands that cache nothing."""

from pathlib import Path

from restudy.base.errors import StudyError
from restudy.data.clean import Cleaned, clean
from restudy.data.locate import Downloads, local_files
from restudy.data.read.files import read_files, read_header
from restudy.data.read.table import RawTable
from restudy.data.sources import OtherData, Simulator, UrlSource
from restudy.language.labels import dates_of, labels_of, with_dates, with_labels
from restudy.simulate.run import run_simulator, simulator_options
from restudy.study.columns import source_needs
from restudy.study.loader import StudyFile


def source_files(file: StudyFile, name: str) -> list[Path]:
    source = file.study.data[name].source
    if isinstance(source, Simulator | OtherData):
        return []
    return [Downloads().locate(source)] if isinstance(source, UrlSource) else local_files(source, file.folder)


def read_source(file: StudyFile, name: str, columns: list[str] | None = None) -> RawTable:
    """These columns, or all."""
    source = file.study.data[name].source
    if isinstance(source, Simulator):
        return RawTable(run_simulator(**simulator_options(source, name, file.study.seed), columns=columns))
    paths, reading = source_files(file, name), file.study.reading(name)
    return read_files(paths, reading, read_header(paths[0], reading) if columns is None else columns)


def clean_all(file: StudyFile) -> dict[str, Cleaned]:
    needs = source_needs(file.study)
    cleaned: dict[str, Cleaned] = {}

    def build(name: str) -> Cleaned:
        if name not in cleaned:
            data = file.study.data[name]
            indexes = {index: build(index).panel for index in data.indexes()}
            if isinstance(data.source, OtherData):
                frame = build(data.source.data).panel.frame
                raw = RawTable(frame, value_labels=labels_of(frame), dates=dates_of(frame))
            else:
                raw = read_source(file, name, sorted(needs[name]))
            try:
                cleaned[name] = clean(with_dates(with_labels(raw.frame, raw.value_labels), raw.dates), data, indexes)
            except StudyError as error:
                raise StudyError(f"{file.yaml.path}: data.{name}: {error}") from None
            cleaned[name].notes[:0] = raw.notes
        return cleaned[name]

    return {name: build(name) for name in file.study.data}
