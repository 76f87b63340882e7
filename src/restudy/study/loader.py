"""Finds a study file, and reads it or reports all its faults at once."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pydantic import ValidationError

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, Location, faults_of
from restudy.base.paths import CONFIG, STUDIES
from restudy.base.wording import suggest
from restudy.data.locate import local_files
from restudy.data.sources import FileSource, PackageSource, Reading, Simulator
from restudy.estimators.registry import ESTIMATORS
from restudy.study.columns import column_faults
from restudy.study.references import data_faults, reference_faults
from restudy.study.schema import Study
from restudy.study.spelling import respelled
from restudy.study.yaml_file import YamlFile, read_yaml


@dataclass(frozen=True)
class StudyFile:
    name: str
    study: Study
    yaml: YamlFile

    @property
    def folder(self) -> Path:
        return self.yaml.path.resolve().parent

    def header_faults(self, data: str, paths: list[Path]) -> list[Fault]:
        """The columns that the study needs from a data set's files or simulator, and that are not there."""
        source = self.study.data[data].source
        if isinstance(source, Simulator):
            return column_faults(self.study, data, source.columns(), f"The simulator {source.simulate}")

        from restudy.data.read.files import read_header

        try:
            headers = {path: read_header(path, self.study.reading(data)) for path in paths}
        except StudyError as error:
            return [(("data", data, "source"), str(error))]
        return [fault for path in paths for fault in column_faults(self.study, data, headers[path], path.name)]

    def local_faults(self) -> list[Fault]:
        """The faults against every source that needs no download."""
        faults: list[Fault] = []
        for name, data in self.study.data.items():
            try:
                if isinstance(data.source, FileSource | PackageSource):
                    faults += self.header_faults(name, local_files(data.source, self.folder))
                elif isinstance(data.source, Simulator):
                    faults += self.header_faults(name, [])
            except StudyError as error:
                faults.append((("data", name, "source"), str(error)))
        return faults


def default_studies() -> list[str]:
    return list(read_yaml(CONFIG).content["studies"])


def find_study(given: str) -> Path:
    """`given` is a file, or else a bundled study's name."""
    bundled = {path.stem: path for path in STUDIES.glob("*.yaml")}
    if Path(given).suffix and Path(given).is_file():
        return Path(given)
    if given in bundled:
        return bundled[given]
    nearby = [str(path) for path in Path(given).parent.glob("*.y*ml")]
    raise StudyError(f"There is no study file or bundled study '{given}'. {suggest(given, [*bundled, *nearby])}")


def load_study(path: Path, replacements: Mapping[str, Path] | None = None) -> StudyFile:
    """`replacements` are files that take the place of the sources of the data sets that they name."""
    file = read_yaml(path)
    if not path.stem[0].isalnum() or path.stem.casefold() == "index.html":
        raise StudyError(f"{path}: the file's name becomes a folder's. Start it with a letter or a digit.")
    _inherit_identifiers(file.content)
    _inherit_convention(file.content)
    _replace_sources(file.content, replacements or {})
    try:
        study = respelled(Study.model_validate(file.content))
    except ValidationError as error:
        faults = faults_of(error)
        file.refuse(file.faults + faults + _remaining_faults(file, faults))
    file.refuse(data_faults(study) and file.faults + data_faults(study))
    loaded = StudyFile(path.stem, study, file)
    if faults := [*file.faults, *reference_faults(study)]:
        file.refuse(faults + loaded.local_faults())
    return loaded


def _inherit_identifiers(content: Any) -> None:
    """A data set that is built from a panel stays that panel, unless it names its own `id` or `time`."""
    data_sets = content.get("data") if isinstance(content, dict) else None
    blocks = {n: one for n, one in data_sets.items() if isinstance(one, dict)} if isinstance(data_sets, dict) else {}
    # Each pass reaches one more generation.
    for block in [*blocks.values()] * len(blocks):
        if isinstance(block.get("source"), dict) and not {"id", "time"} & set(block):
            parent = blocks.get(str(block["source"].get("data")), {})
            block |= {key: parent[key] for key in ("id", "time") if key in parent}


def _inherit_convention(content: Any) -> None:
    """The study's convention is that of each model that names none, and whose estimator has it."""
    models = content.get("models") if isinstance(content, dict) else None
    for block in models.values() if isinstance(models, dict) else ():
        estimator = ESTIMATORS.get(str(block.get("estimator"))) if isinstance(block, dict) else None
        if estimator and content.get("convention") in resolve_name(estimator.options).conventions:
            block.setdefault("convention", content["convention"])


def _replace_sources(content: Any, replacements: Mapping[str, Path]) -> None:
    data_sets = content.get("data") if isinstance(content, dict) else None
    for name, path in replacements.items():
        if isinstance(data_sets, dict) and isinstance(data_sets.get(name), dict):
            data_sets[name]["source"] = {"path": str(path.resolve())} | _kept_keys(data_sets[name].get("source"), path)


def _kept_keys(source: Any, path: Path) -> dict[str, Any]:
    """The ways of reading carry over to a file of the same kind."""
    if not isinstance(source, dict) or not str(source.get("path") or source.get("url")).endswith(path.suffix):
        return {}
    return {key: value for key, value in source.items() if key in Reading.model_fields}


def _remaining_faults(file: YamlFile, faults: list[Fault]) -> list[Fault]:
    """The faults of what is left of the study without its invalid parts, so that one run reports them all."""
    content = deepcopy(file.content)
    if not isinstance(content, dict):
        return []
    removed: set[Location] = set()
    for place, message in faults:
        entry = place if message.startswith("Unknown key") else place[: 3 if place[0] == "report" else 2]
        removed.add(entry)
    for _ in range(2):
        try:
            study = Study.model_validate(_without(content, removed, ()))
            break
        except ValidationError:
            removed = {place[: 3 if place[0] == "report" else 2] for place in removed}
    else:
        return []
    if data_faults(study) or any(place[0] == "data" and len(place) <= 2 for place in removed):
        return []
    gone = [f"'{place[-1]}'." for place in removed]
    return [
        (_original(place, removed), message)
        for place, message in [*reference_faults(study), *StudyFile("", study, file).local_faults()]
        if not (message.startswith("There is no") and any(name in message for name in gone))
    ]


def _without(value: Any, removed: set[Location], place: Location) -> Any:
    if isinstance(value, dict):
        return {k: _without(item, removed, (*place, k)) for k, item in value.items() if (*place, k) not in removed}
    if isinstance(value, list):
        return [_without(item, removed, (*place, j)) for j, item in enumerate(value) if (*place, j) not in removed]
    return value


def _original(place: Location, removed: set[Location]) -> Location:
    """A place in a shortened top-level list, as the file numbers it."""
    if len(place) < 2 or not isinstance(position := place[1], int):
        return place
    for gone in sorted(int(other[1]) for other in removed if len(other) == 2 and other[0] == place[0]):
        position += gone <= position
    return (place[0], position, *place[2:])
