"""The cells of descriptive tables and trend figures, by the row and column under which they are shown."""

from dataclasses import dataclass, replace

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
    """A row of which nothing can be shown is left out, as its label may be one person's value."""
    figures = _all_figures(findings, exhibit)
    shown = {figure.row for figure in figures if not figure.withheld}
    return [figure for figure in figures if figure.row in shown or isinstance(exhibit, Descriptives)]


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
    return _with_complements(figures, across_columns=True)


def _tabulation(exhibit: Tabulation, answers: dict[str, list[Cell]]) -> list[Figure]:
    figures = []
    for variable in (*exhibit.rows, *([""] if exhibit.total else [])):
        for label, measure in exhibit.columns.items():
            query = exhibit.cell_query(measure, variable)
            for cell in answers[query.key]:
                prefix = f"{variable} " if len(exhibit.rows) > 1 else ""
                row = f"{prefix}{cell.labels[0]}" if variable else TOTAL
                figures.append(_figure(row, cell.labels[-1] if exhibit.across else label, query, cell, variable))
    return _with_complements(figures, across_columns=False)


def _with_complements(figures: list[Figure], across_columns: bool) -> list[Figure]:
    """Withholds a second cell wherever one alone is withheld, as it would follow from a total and the rest."""

    def line(figure: Figure) -> tuple[str, str]:
        return (figure.row, figure.statistic) if across_columns else (figure.column, figure.variable)

    lines: dict[tuple[str, str], list[int]] = {}
    for position, figure in enumerate(figures):
        lines.setdefault(line(figure), []).append(position)
    for positions in lines.values():
        shown = [position for position in positions if figures[position].value is not None]
        if sum(figures[position].withheld for position in positions) == 1 and shown:
            second = min(shown, key=lambda position: abs(figures[position].value or 0))
            figures[second] = replace(figures[second], value=None, withheld=True)
    return figures
