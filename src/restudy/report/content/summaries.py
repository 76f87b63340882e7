"""The cells of descriptive tables and trend figures, by the row and column under which they are shown."""

from dataclasses import dataclass, replace

from restudy.base.phrases import say
from restudy.data.queries import Cell, Query
from restudy.report.content.findings import Findings
from restudy.study.data_exhibits import Balance, Correlations, Descriptives, OfData, OfSeries, Tabulation, Trends

TOTAL = say("Total")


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
    if isinstance(exhibit, OfSeries):
        return [figure for figure in figures if not figure.withheld]
    rows, columns = ({getattr(one, key) for one in figures if not one.withheld} for key in ("row", "column"))
    if isinstance(exhibit, Tabulation) and exhibit.across:
        figures = [figure for figure in figures if figure.column in columns]
    return [figure for figure in figures if figure.row in rows or isinstance(exhibit, Descriptives | Correlations)]


def _all_figures(findings: Findings, exhibit: OfData) -> list[Figure]:
    data = findings.study.data_name(exhibit.data)
    answers = findings.data[data].answers
    if not answers:
        return []
    if isinstance(exhibit, Descriptives | Correlations):
        return _by_variable(exhibit, answers)
    if isinstance(exhibit, OfSeries):
        return _of_series(exhibit, answers)
    if isinstance(exhibit, Tabulation):
        return _tabulation(exhibit, answers)
    assert isinstance(exhibit, Trends)
    queries = zip(exhibit.lines, exhibit.queries(findings.study.data[data].time), strict=True)
    return [_figure(cell.labels[0], label, query, cell) for label, query in queries for cell in answers[query.key]]


def _figure(row: str, column: str, query: Query, cell: Cell, variable: str = "") -> Figure:
    level = cell.labels[0] if variable else ""
    return Figure(row, column, query.summary, cell.value, cell.people < 0, variable, level)


def _by_variable(exhibit: Descriptives | Correlations, answers: dict[str, list[Cell]]) -> list[Figure]:
    figures = [
        replace(_figure(row, column, query, answers[query.key][0]), statistic=statistic)
        for row, column, statistic, query in exhibit.cells()
    ]
    if not isinstance(exhibit, Balance):
        return figures
    # A difference would give back a mean that is withheld.
    lost = {one.row for one in figures if one.withheld and one.statistic in ("mean", "sd", "std_error")}
    return [
        replace(one, value=None, withheld=True) if one.row in lost and one.column in exhibit.differences else one
        for one in figures
    ]


def _of_series(exhibit: OfSeries, answers: dict[str, list[Cell]]) -> list[Figure]:
    """A row is a place on the axis, a bin's two ends, a line's coefficient, or the total."""
    queries = exhibit.queries(None)
    labels = [label for label in exhibit.series for _ in range(len(queries) // len(exhibit.series))]
    return [
        _figure(" to ".join(cell.labels) or TOTAL, label, query, cell)
        for label, query in zip(labels, queries, strict=True)
        for cell in answers[query.key]
    ]


def _tabulation(exhibit: Tabulation, answers: dict[str, list[Cell]]) -> list[Figure]:
    figures = []
    for variable in (*exhibit.rows, *([""] if exhibit.total else [])):
        for label, measure in exhibit.columns.items():
            query = exhibit.cell_query(measure, variable)
            for cell in answers[query.key]:
                is_qualified = len(exhibit.rows) > 1 or (exhibit.total and variable and cell.labels[0] == TOTAL)
                prefix = f"{variable} " if is_qualified else ""
                row = f"{prefix}{cell.labels[0]}" if variable else TOTAL
                figures.append(_figure(row, cell.labels[-1] if exhibit.across else label, query, cell, variable))
    return figures
