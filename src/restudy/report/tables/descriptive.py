"""Descriptive tables, tabulations and tables of text."""

from restudy.report.content.findings import SYNTHETIC, Findings
from restudy.report.content.numbers import decimals_for, number
from restudy.report.content.summaries import TOTAL, Figure, summary_figures
from restudy.report.content.table import Row, Table, published_notes
from restudy.report.content.verdicts import Comparison
from restudy.report.tables.by_model import published_row
from restudy.study.exhibits import Descriptives, OfData, Tabulation, TextTable

WITHHELD = "x"
_NAMES = {"mean": "mean", "sd": "standard deviation", "min": "minimum", "median": "median", "max": "maximum"}


def descriptives_table(findings: Findings, comparisons: list[Comparison], exhibit: Descriptives) -> Table:
    data = findings.study.data_name(exhibit.data)
    figures = summary_figures(findings, exhibit)
    cells = {(figure.row, figure.statistic, figure.column): figure for figure in figures}
    rows: list[Row] = []
    for variable in exhibit.variables if figures else ():
        values = [figure.value for figure in figures if figure.row == variable]
        largest = max((abs(value) for value in values if value), default=1)
        decimals = 0 if largest >= 1000 else max(2, min(decimals_for([largest]), 6))
        for position, statistic in enumerate(exhibit.statistics):
            texts = [_text(cells[variable, statistic, column], decimals) for column in exhibit.columns]
            if statistic == "sd" and position:
                rows.append(Row("", [text and f"({text})" for text in texts], "detail"))
            else:
                label = _NAMES[statistic] if position else findings.label(variable, data)
                rows.append(Row(label, texts, "detail" if position else "main"))
        rows += _published(comparisons, variable, list(exhibit.columns))
    counts = {"rows": "Observations"} | ({"people": "People"} if findings.study.data[data].id else {})
    for name, label in counts.items() if figures else ():
        rows.append(
            Row(label, [_text(cells[name, name, column], 0) for column in exhibit.columns], ruled=name == "rows")
        )
        rows += _published(comparisons, name, list(exhibit.columns))
    note = f"Each variable's first row is its {_NAMES[exhibit.statistics[0]]}, over the rows that have it."
    note += " Standard deviations are in parentheses." * ("sd" in exhibit.statistics[1:])
    return Table("Descriptive statistics", [list(exhibit.columns)], rows, [*_notes(findings, exhibit, rows), note])


def tabulation_table(findings: Findings, comparisons: list[Comparison], exhibit: Tabulation) -> Table:
    data = findings.study.data_name(exhibit.data)
    figures = summary_figures(findings, exhibit)
    columns = (
        findings.ordered(exhibit.across, {one.column for one in figures}, data)
        if exhibit.across and figures
        else list(exhibit.columns)
    )
    cells = {(figure.row, figure.column): figure for figure in figures}
    decimals = {column: _decimals(exhibit, column, figures) for column in columns}
    rows: list[Row] = []
    for variable in (*exhibit.rows, ""):
        keys = {figure.level: figure.row for figure in figures if figure.variable == variable}
        if variable and keys and len(exhibit.rows) > 1:
            rows.append(Row(findings.label(variable, data), [""] * len(columns), "heading"))
        for level in findings.ordered(variable, keys, data):
            texts = [_text(cells.get((keys[level], column)), decimals[column]) for column in columns]
            rows.append(Row(findings.level(variable, level, data) if variable else TOTAL, texts, ruled=not variable))
            rows += _published(comparisons, keys[level], columns)
    header = [columns]
    if exhibit.across:
        levels = [findings.level(exhibit.across, column, data) for column in columns]
        header = [[next(iter(exhibit.columns))] * len(columns), levels]
    stub = findings.label(exhibit.rows[0], data) if len(exhibit.rows) == 1 else ""
    return Table("Tabulation", header, rows, _notes(findings, exhibit, rows), stub=stub)


def text_table(findings: Findings, comparisons: list[Comparison], exhibit: TextTable) -> Table:
    rows = [Row(cells[0], cells[1:]) for cells in exhibit.rows]
    return Table(
        "", [exhibit.header[1:]], rows, stub=exhibit.header[0], text_columns=list(range(len(exhibit.header) - 1))
    )


def sample_notes(findings: Findings, exhibit: OfData) -> list[str]:
    study = findings.study
    data = study.data_name(exhibit.data)
    answers = findings.data[data].answers
    notes = [SYNTHETIC] if study.is_synthetic(data) else []
    if failure := findings.data[data].failure:
        notes.append(f"This could not be computed. {failure}")
    sample = [f"Data from “{findings.data_label(data)}”", *([f"where {exhibit.where}"] if exhibit.where else [])]
    notes.append(", ".join([*sample, *([f"weighted by {exhibit.weights}"] if exhibit.weights else [])]) + ".")
    if study.disclosure and any(
        cell.people < 0 for query in exhibit.queries(study.data[data].time) for cell in answers.get(query.key, [])
    ):
        notes.append(
            f"{'Gaps' if exhibit.is_figure else f'Cells with {WITHHELD}, and rows with nothing else,'} are withheld: "
            f"they are extremes, rest on fewer than {study.disclosure.min_people} people, or would by a difference."
        )
    return notes


def _notes(findings: Findings, exhibit: OfData, rows: list[Row]) -> list[str]:
    return sample_notes(findings, exhibit) + published_notes(rows)


def _published(comparisons: list[Comparison], row: str, columns: list[str]) -> list[Row]:
    return published_row(
        [[one for one in comparisons if (one.entry.row, one.entry.column) == (row, c)] for c in columns]
    )


def _decimals(exhibit: Tabulation, column: str, figures: list[Figure]) -> int:
    measure = next(iter(exhibit.columns.values())) if exhibit.across else exhibit.columns[column]
    if measure.digits is not None:
        return measure.digits
    values = [one.value for one in figures if one.value and (exhibit.across or one.column == column)]
    return 0 if all(float(value).is_integer() for value in values) else decimals_for([max(map(abs, values))])


def _text(figure: Figure | None, decimals: int) -> str:
    return "" if figure is None else WITHHELD if figure.withheld else number(figure.value, decimals)
