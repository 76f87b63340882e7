"""The cells of descriptive tables and trend figures, by the row and column under which they are shown."""

from dataclasses import dataclass

from restudy.data.queries import Cell, Query
from restudy.report.content.findings import Findings
from restudy.study.exhibits import Descriptives, OfData, Tabulation, Trends

TOTAL = "Total"


@dataclass(frozen=True)
class Figure:
    """`variable` and `level` are the parts of a tabulation's row. A withheld figure has no value."""

    row: str
    column: str
    statistic: str
    value: float | None
    withheld: bool
    variable: str = ""
    level: str = ""


def summary_figures(findings: Findings, exhibit: OfData) -> list[Figure]:
    """A level of which nothing can be shown is left out, as its label may be one person's value."""
    figures = _all_figures(findings, exhibit)
    rows, columns = ({getattr(one, key) for one in figures if not one.withheld} for key in ("row", "column"))
    if isinstance(exhibit, Tabulation) and exhibit.across:
        figures = [figure for figure in figures if figure.column in columns]
    return [figure for figure in figures if figure.row in rows or isinstance(exhibit, Descriptives)]


def _all_figures(findings: Findings, exhibit: OfData) -> list[Figure]:
    data = findings.study.data_name(exhibit.data)
    answers = findings.data[data].answers
    if not answers:
        return []
    if isinstance(exhibit, Descriptives):
        return _descriptives(exhibit, answers)
    if isinstance(exhibit, Tabulation):
        return _tabulation(exhibit, answers)
    assert isinstance(exhibit, Trends)
    queries = zip(exhibit.lines, exhibit.queries(findings.study.data[data].time), strict=True)
    return [_figure(cell.labels[0], label, query, cell) for label, query in queries for cell in answers[query.key]]


def _figure(row: str, column: str, query: Query, cell: Cell, variable: str = "") -> Figure:
    level = cell.labels[0] if variable else ""
    return Figure(row, column, query.summary, cell.value, cell.people < 0, variable, level)


def _descriptives(exhibit: Descriptives, answers: dict[str, list[Cell]]) -> list[Figure]:
    figures = []
    for column, where in exhibit.columns.items():
        queries = [exhibit.query(summary, name, where) for name in exhibit.variables for summary in exhibit.statistics]
        queries += [exhibit.query("rows", None, where), exhibit.query("people", None, where)]
        figures += [_figure(query.of or query.summary, column, query, answers[query.key][0]) for query in queries]
    return figures


def _tabulation(exhibit: Tabulation, answers: dict[str, list[Cell]]) -> list[Figure]:
    figures = []
    for variable in (*exhibit.rows, *([""] if exhibit.total else [])):
        for label, measure in exhibit.columns.items():
            query = exhibit.cell_query(measure, variable)
            for cell in answers[query.key]:
                prefix = f"{variable} " if len(exhibit.rows) > 1 else ""
                row = f"{prefix}{cell.labels[0]}" if variable else TOTAL
                figures.append(_figure(row, cell.labels[-1] if exhibit.across else label, query, cell, variable))
    return figures
