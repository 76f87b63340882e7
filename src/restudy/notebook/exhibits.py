"""A study's tables and figures, of results from `fit`."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic import ValidationError

from restudy.base.errors import StudyError
from restudy.base.files import replacing
from restudy.base.keys import faults_of
from restudy.base.wording import listing
from restudy.estimators.core.options import refuse
from restudy.estimators.core.result import Result
from restudy.notebook.fitted import Fitted
from restudy.report.content.contents import NEEDED_CURVES, Placed, numbered
from restudy.report.content.findings import DataFindings, Findings
from restudy.study.exhibits import EXHIBITS, OfModels
from restudy.study.references import exhibit_faults
from restudy.study.schema import Study
from restudy.study.spelling import respelled

_NAME = "exhibit"


@dataclass(frozen=True, repr=False)
class Shown:
    """A table or a figure. `files` holds its bytes in each format, by their suffix."""

    title: str
    notes: tuple[str, ...]
    files: Mapping[str, bytes]

    def save(self, path: str | PathLike[str]) -> None:
        """In the format that the name's suffix tells."""
        if (suffix := Path(path).suffix.lower()) not in self.files:
            raise StudyError(f"{path}: end the name with one of {listing(self.files, 9)}.")
        try:
            with replacing(Path(path)) as draft:
                draft.write_bytes(self.files[suffix])
        except OSError as error:
            raise StudyError(f"{path} cannot be written: {error.strerror}. Give another name.") from None

    def _repr_html_(self) -> str:
        if ".html" in self.files:
            return self.files[".html"].decode().partition("<body")[2].partition(">")[2].partition("</body>")[0]
        image, title = base64.b64encode(self.files[".png"]).decode(), escape(self.title)
        picture = f'<img alt="{title}" width="640" src="data:image/png;base64,{image}">'
        return f"<p>{title}</p>{picture}<p><small>{escape(' '.join(self.notes))}</small></p>"

    def __repr__(self) -> str:
        return f"{self.title} (save it as {listing(self.files, 9)})"


def exhibit(
    results: Result | Sequence[Result] | Mapping[str, Result],
    type: str = "estimates",
    *,
    labels: Mapping[str, str] | None = None,
    language: str = "en",
    **keys: Any,
) -> Shown:
    """A table or a figure of results from `fit`. The other arguments are the keys of an exhibit in a study file.

    >>> restudy.exhibit({"ols": plain, "fe": within}, digits=2, indicators=True).save("table.tex")
    """
    if not isinstance(type, str):
        raise StudyError("The second argument is the type of exhibit. Give several results as one list: [a, b].")
    if type in EXHIBITS and not issubclass(EXHIBITS[type], OfModels):
        raise StudyError(f"An exhibit of the type {type} is made from a study's data. Write it in a study file.")
    named = _named(results)
    own = {"type": type, "models": list(named)} | {key: value for key, value in keys.items() if value is not None}
    findings = _findings(
        named, {"labels": {} if labels is None else labels, "language": language, "exhibits": {_NAME: own}}
    )
    chosen = findings.study.report.exhibits[_NAME]
    refuse(list(exhibit_faults(findings.study, (), chosen)))
    if type in NEEDED_CURVES and not all(one.points for one in named.values()):
        raise StudyError(f"An exhibit of the type {type} needs a result that was fitted with `curves=True`.")
    if chosen.is_figure:
        from restudy.report.figures.build import write_figure as write
    else:
        from restudy.report.tables.build import write_exhibit as write
    with TemporaryDirectory() as folder:
        about = write(findings, Placed(_NAME, numbered(chosen, chosen.number or "1"), "", chosen), Path(folder))
        files = {path.suffix: path.read_bytes() for path in sorted(Path(folder).glob("*/*"))}
    if about.get("rows") == []:
        raise StudyError(f"These results have nothing for an exhibit of the type {type}. Check their estimators.")
    return Shown(about["title"], tuple(about["notes"]), files)


def _named(results: Any) -> dict[str, Fitted]:
    """Those of a list are named by their places, from 1."""
    results = [results] if isinstance(results, Result) else results
    results = dict(enumerate(results, 1)) if isinstance(results, Sequence) else results
    if not (isinstance(results, Mapping) and results and all(isinstance(one, Fitted) for one in results.values())):
        raise StudyError("Give a result of `restudy.fit`, or a list or a dictionary of them.")
    return {str(name): one for name, one in results.items()}


def _findings(results: dict[str, Fitted], report: dict[str, Any]) -> Findings:
    """Of a study with one data set for each pair of identifiers."""
    pairs = dict.fromkeys((one.id, one.time) for one in results.values())
    names = {pair: f"data_{number}" for number, pair in enumerate(pairs, 1)}
    given = {name: zip(("id", "time"), pair, strict=True) for pair, name in names.items()}
    data = {name: {"source": {"path": "frame.csv"}} | {k: v for k, v in own if v} for name, own in given.items()}
    try:
        study = Study.model_validate({"data": data, "report": report})
    except ValidationError as error:
        refuse([(place[3:] or place[1:], text) for place, text in faults_of(error)])
    models = {name: one.options.model_copy(update={"data": names[one.id, one.time]}) for name, one in results.items()}
    found: dict[str, Result] = {name: replace(one, model=name) for name, one in results.items()}
    study = respelled(study.model_copy(update={"models": models}))
    return Findings("", study, {name: DataFindings() for name in data}, found)
