"""Lays a printed table over its exhibit: each cell of the file becomes an entry of `published`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from restudy.base.errors import StudyError
from restudy.base.keys import Fault, faults_of
from restudy.base.wording import count, listing, suggest
from restudy.language.formula import term_name
from restudy.study.data_exhibits import Balance, Correlations, Descriptives, Tabulation
from restudy.study.exhibits import Estimates, Exhibit, Instruments, SelectionTests, Statistics
from restudy.study.printed.reading import Figure, Line, PrintedTable, read_printed
from restudy.study.published import PrintedColumn, Published, PublishedTable
from restudy.study.schema import Study
from restudy.study.yaml_file import YamlFile

SKIP = "skip"
_QUANTITIES = {"t": "t_value", "p": "p_value"}
_OF_MODELS = ("t_value", "ci_low", "ci_high")


def plain(label: str) -> str:
    """The same for labels that differ in their case, their spaces or their punctuation."""
    return re.sub(r"[\s_,.:;'’`$-]+(?!\d)|\s", "", label.casefold().replace("²", "2").replace("\u2212", "-"))


def set_aside(file: YamlFile) -> dict[int, Any]:
    """Takes the entries that name a file out of the content, by their positions."""
    entries = file.content.get("published") if isinstance(file.content, dict) else None
    if not isinstance(entries, list):
        return {}
    tables = {position: one for position, one in enumerate(entries) if isinstance(one, dict) and "file" in one}
    others = [position for position in range(len(entries)) if position not in tables]
    file.content["published"] = [entries[position] for position in others]
    file.origins |= {("published", new): ("published", old) for new, old in enumerate(others)}
    # Past the end of the shorter list, so that their own faults are not moved.
    file.origins |= {("published", len(others) + new): ("published", old) for new, old in enumerate(tables)}
    return dict(enumerate(tables.values(), len(others)))


def laid_over(study: Study, tables: dict[int, Any], folder: Path) -> tuple[Study, list[Fault]]:
    entries, faults = list[Published](), list[Fault]()
    for position, keys in tables.items():
        try:
            entries += _entries(study, PublishedTable.model_validate(keys), folder)
        except ValidationError as error:
            faults += [(("published", position, *key), text) for key, text in faults_of(error)]
        except StudyError as error:
            faults.append((("published", position), str(error)))
    return study.model_copy(update={"published": [*study.published, *entries]}), faults


def _entries(study: Study, table: PublishedTable, folder: Path) -> Iterator[Published]:
    if not (exhibit := study.report.exhibits.get(table.exhibit)):
        raise StudyError(f"There is no exhibit '{table.exhibit}'. {suggest(table.exhibit, study.report.exhibits)}")
    printed, name = read_printed(folder / table.file, table.sheet, table.decimal), Path(table.file).name
    renamed = {plain(label): meaning for label, meaning in table.rows.items()}
    if stray := [label for label in table.rows if plain(label) not in {plain(line.label) for line in printed.lines}]:
        raise StudyError(f"{name} has no row '{stray[0]}'. {suggest(stray[0], (one.label for one in printed.lines))}")
    shared = table.canonical(PublishedTable.model_fields.keys() - {"tolerance", "explanation", "reference"})
    shared["source"] = table.source or (f"Table {exhibit.number}" if exhibit.number else name)
    seen, is_selection = dict[str, int](), False
    for part, line in _by_panel(exhibit, table, printed.lines, name):
        label, where = renamed.get(plain(line.label), line.label), f"{name}, line {line.number}"
        if not (line.cells or line.fault):
            is_selection = _heads_selection(study, part, label)
        if label == SKIP or not (line.cells or line.fault):
            continue
        if line.fault:
            raise StudyError(f"{where}: {line.fault} Or leave the row out with `rows: {{{line.label}: skip}}`.")
        places = _places(study, table, part, label, printed.width)
        widest = max((position + 1 for position, cell in enumerate(line.cells) if cell), default=0)
        if widest > len(places) or (printed.width < len(places) and not getattr(exhibit, "panels", None)):
            raise StudyError(
                f"{where} has {count(printed.width, 'column')} of figures, and the exhibit {len(places)}. Say what "
                f"each is with `columns`, as in [first_model, {SKIP}, third_model] or [{SKIP}, mean, sd]."
            )
        for place, cell in zip(places, line.cells, strict=False):
            if not (place and cell):
                continue
            place = place | ({"equation": "selection"} if is_selection else {})
            if seen.setdefault(repr(place), line.number) != line.number:
                raise StudyError(
                    f"{name} has the row '{line.label}' in lines {seen[repr(place)]} and {line.number}. Give the "
                    "exhibit `panels`, or tell the rows apart in the file."
                )
            try:
                figures = _figures(cell, part, place, table, printed)
            except StudyError as error:
                raise StudyError(f"{where}: {error}") from None
            place.pop("quantity", None)
            for own in [{"model": model} for model in place.pop("models", ())] or [{}]:
                yield Published.model_validate(shared | place | own | figures | {"line": where})


def _heads_selection(study: Study, exhibit: Exhibit, heading: str) -> bool:
    """Stata heads that equation with its outcome, or with "select"."""
    formulas = (getattr(study.models[name], "selection", None) for name in getattr(exhibit, "models", ()))
    outcomes = [plain(formula.partition("~")[0]) for formula in formulas if formula]
    return bool(outcomes) and (plain(heading) in outcomes or plain(heading).startswith("select"))


def _by_panel(exhibit: Exhibit, table: PublishedTable, lines: list[Line], name: str) -> Iterator[tuple[Exhibit, Line]]:
    """A heading starts the panel that has its words, or its letter."""

    parts: dict[str, Any] = exhibit.parts() if isinstance(exhibit, Estimates) else {"": exhibit}

    def letter(label: str) -> str:
        found = re.match(r"(?:panel |partie )?([a-z](?:\.?\d)?|\d)(?:[.:)]|$| [-–—])", label.casefold().strip())
        return found[1].replace(".", "") if found else plain(label)

    def panel(heading: str) -> str | None:
        found = [one for one in parts if plain(one) == plain(heading)]
        found = found or [one for one in parts if letter(one) == letter(heading)]
        if len(found) > 1:
            raise StudyError(f"'{heading}' may be any of the panels {listing(found)}. Give it one's whole label.")
        return found[0] if found else None

    current = panel(table.panel or "")
    if table.panel and current is None:
        raise StudyError(f"The exhibit has no panel '{table.panel}'. {suggest(table.panel, parts)}")
    for line in lines:
        if not (line.cells or line.fault or table.panel) and "" not in parts:
            is_foreign = letter(line.label) != plain(line.label)
            current = panel(line.label) or (None if is_foreign else current)
        elif current is not None:
            yield parts[current], line
        elif table.rows.get(line.label) != SKIP:
            raise StudyError(
                f"{name}, line {line.number} is under none of the panels {listing(parts)}. Give its heading that "
                "label or letter, or give the entry a `panel`."
            )


def _places(
    study: Study, table: PublishedTable, exhibit: Exhibit, label: str, width: int
) -> list[dict[str, Any] | None]:
    """What each column of this row points at."""
    if isinstance(exhibit, Descriptives | Correlations | Tabulation):
        known = list(exhibit.columns) if isinstance(exhibit, Tabulation) else exhibit.headings
        if getattr(exhibit, "across", None) and not table.columns:
            raise StudyError("Only the data can tell this table's columns. List their values in `columns`.")
        names = [one.column if isinstance(one, PrintedColumn) else one for one in table.columns or known]
        row, statistics = {"exhibit": table.exhibit, "row": label}, getattr(exhibit, "statistics", [])
        if not table.columns and width == len(known) * len(statistics) > len(known):
            return [row | {"column": one, "quantity": own} for one in known for own in statistics]
        sole = {own: {"column": known[0], "quantity": own} for own in statistics if len(known) == 1 and own != known[0]}
        return [None if one == SKIP else row | sole.get(one, {"column": one}) for one in names]
    if not isinstance(exhibit, Estimates | Statistics | Instruments | SelectionTests):
        raise StudyError(f"A printed table cannot be laid over an exhibit of the type {exhibit.type}.")
    if isinstance(exhibit, Estimates) and exhibit.rows == "outcomes":
        return _of_outcome(study, exhibit, label, table.columns)
    equation = getattr(exhibit, "equation", "main")
    given = [PrintedColumn(model=one) if isinstance(one, str) else one for one in table.columns or ()]
    for model in {str(one.model) for one in given} - {SKIP, *study.models}:
        raise StudyError(f"There is no model '{model}'. {suggest(model, study.models)}")
    columns = given or [one for model in exhibit.models for one in _columns_of(study, model, equation)]
    return [
        None
        if one.model == SKIP
        else {"equation": equation} | one.canonical() | {"row": _in_row(study, exhibit, one, label)}
        for one in columns
    ]


def _in_row(study: Study, exhibit: Exhibit, column: PrintedColumn, label: str) -> str:
    """The term that this column shows in a row that several share."""
    known = study.models[str(column.model)].terms()
    for term, others in getattr(exhibit, "same_rows", {}).items():
        if plain(label) in (plain(term), plain(study.report.labels.get(term, term))) and term not in known:
            return next((other for other in others if other in known), label)
    return label


def _columns_of(study: Study, name: str, equation: str) -> list[PrintedColumn]:
    model = study.models[name]
    if model.by:
        raise StudyError(
            f"Only the data can tell the groups of '{name}'. List them: `columns: [{{model: {name}, group: 1}}]`."
        )
    equations = [f"{equation}:{term_name(term)}" for term in model.parsed.endogenous if equation == "first_stage"]
    return [
        PrintedColumn.model_construct(model=name, equation=own, quantile=quantile)
        for own in equations or [equation]
        for quantile in getattr(model, "quantiles", None) or [None]
    ]


def _of_outcome(
    study: Study, exhibit: Estimates, label: str, given: list[str | PrintedColumn] | None
) -> list[dict[str, Any] | None]:
    """The row's models, then its statistics. A model that is `given` stands for the one at its place in each row."""
    outcomes = study.by_outcome(exhibit.models)
    found = [one for one in outcomes if plain(label) in (plain(one), plain(study.report.labels.get(one, one)))]
    if len(found) != 1 or len(exhibit.terms or ()) != 1:
        raise StudyError(
            f"The row '{label}' must name one of the outcomes {listing(outcomes, 8)}, in a table with one of `terms`. "
            "Say which with `rows`."
        )
    models, statistics = outcomes[found[0]], exhibit.statistics or []
    positions = {model: position for own in outcomes.values() for position, model in enumerate(own)}

    def of_statistic(name: str) -> dict[str, Any]:
        """The one cell speaks for all the models that have it."""
        holders = [one for one in models if name.removesuffix(".p_value") in study.models[one].statistics()]
        return {"model": models[0], "models": holders, "row": name}

    def place(column: str | PrintedColumn) -> dict[str, Any] | None:
        if isinstance(column, str) and column in statistics:
            return of_statistic(column)
        column = PrintedColumn(model=column) if isinstance(column, str) else column
        if column.model not in (*positions, SKIP):
            known = [*positions, *statistics]
            raise StudyError(
                f"The table has no model or statistic '{column.model}'. {suggest(str(column.model), known)}"
            )
        if (position := positions.get(str(column.model), len(models))) >= len(models):
            return None
        return column.canonical() | {"model": models[position], "row": (exhibit.terms or [""])[0]}

    if given:
        return list(map(place, given))
    own = [place(one) for model in models for one in _columns_of(study, model, "main")]
    return [*own, *[None] * (max(map(len, outcomes.values())) - len(models)), *map(of_statistic, statistics)]


def _figures(
    cell: list[Figure], exhibit: Exhibit, place: dict[str, Any], table: PublishedTable, printed: PrintedTable
) -> dict[str, str]:
    """Those beneath the first are what `beneath` says, or else the cell, the notes, or the exhibit's own layout."""
    first, *others = cell
    statistics = getattr(exhibit, "statistics", None) if isinstance(exhibit, Descriptives) else None
    found = {
        place.get("quantity")
        or ("estimate" if "model" in place else statistics[0] if statistics else "value"): first.text
    }
    usual = getattr(exhibit, "beneath", "sd" if "sd" in (statistics or ()) else "std_error")
    told, given = {"(": printed.brackets, "": printed.brackets, "[": printed.squares}, list(table.beneath or ())
    for position, one in enumerate(others):
        # An interval takes one place in the list, and `none` at its end stands for all the rest.
        stated = given[0] if given else ""
        given = given if given == ["none"] or one.kind == "ci_low" else given[1:]
        guess = "p" if position and one.bracket == "[" else "" if position or one.bracket == "{" else usual
        name = stated if stated == "none" else one.kind or stated or told.pop(one.bracket, "") or guess
        name = "std_error" if name in ("interval", "none") and not stated else _QUANTITIES.get(name, name)
        if isinstance(exhibit, Balance) and place["column"] in exhibit.differences and name == "sd":
            name = "std_error"
        if name != "none" and (name in found or not name or ("model" not in place and name in _OF_MODELS)):
            raise StudyError(f"Say what {one.text} is, or leave it out, as in `beneath: [std_error, none]`.")
        # Many tables print t without its sign.
        signed = "-" * (name == "t_value" and first.text[0] == "-" and one.text[0] != "-") + one.text
        found |= {name: signed} if name != "none" else {}
    return found
