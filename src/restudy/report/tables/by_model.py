"""What tables with a column a model share: their headings, statistics, published rows and notes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from restudy.base.glossary import STATISTICS
from restudy.base.wording import listing
from restudy.estimators.core.result import Estimate, Result, Statistic
from restudy.report.content.findings import SYNTHETIC, Findings
from restudy.report.content.numbers import as_printed, decimals_for, number, p_value, stars
from restudy.report.content.table import MARKS, Row, Table, published_notes
from restudy.report.content.verdicts import Comparison

MOST_CAUTIONS = 4
_COUNTS = ("n_", "replications", "failed_replications", "crossings", "grid_points", "effective_rows")


@dataclass(frozen=True)
class Column:
    model: str
    group: str = ""
    equation: str = "main"
    quantile: float | None = None

    @property
    def term(self) -> str:
        """The variable or period of its equation."""
        return self.equation.partition(":")[2]


def published_cell(comparisons: list[Comparison]) -> str:
    """As printed: `0.067 (0.006) ✓`."""
    forms = {"std_error": "({})", "sd": "({})", "t_value": "(t {})", "p_value": "[{}]"}
    parts = dict.fromkeys(forms.get(one.quantity, "{}").format(as_printed(one.published)) for one in comparisons)
    mark = next((mark for verdict, mark in MARKS.items() if any(one.verdict == verdict for one in comparisons)), "")
    return " ".join(parts) + (mark and f"\u00a0{mark}")


def published_row(cells: list[list[Comparison]]) -> list[Row]:
    return [Row("published", list(map(published_cell, cells)), "published")] if any(cells) else []


class ModelTable:
    """Builds a table row by row. `equation` is `main`, or the start of other equations' names."""

    def __init__(self, findings: Findings, comparisons: list[Comparison], models: list[str], equation: str = "main"):
        self.findings, self.models = findings, models
        self.data = findings.data_of(models[0])
        self.labels = findings.model_labels(models)
        self.comparisons: dict[str | None, list[Comparison]] = defaultdict(list)
        for comparison in comparisons:
            self.comparisons[comparison.entry.model].append(comparison)
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self.cautions: dict[str, list[Column]] = defaultdict(list)
        for model in models:
            found = [
                Column(model, row.group, row.equation, row.quantile)
                for row in findings.result(model).estimate_rows
                if equation in (row.equation, row.equation.partition(":")[0])
            ]
            self.columns += dict.fromkeys(found) or [Column(model)]

    def join_quantiles(self) -> None:
        """One column a model and group, for results that span the quantiles."""
        self.columns = list(dict.fromkeys(Column(column.model, column.group) for column in self.columns))

    def result(self, column: Column) -> Result:
        return self.findings.result(column.model)

    def estimates(self, column: Column, equation: str | None = None) -> list[Estimate]:
        equations = [equation] if equation else [column.equation, *(["combination"] * (column.equation == "main"))]
        rows = self.result(column).estimate_rows
        wanted = [row for row in rows if row.equation in equations or row.equation.partition(":")[0] == equation]
        return [row for row in wanted if (row.group, row.quantile) == (column.group, column.quantile)]

    def add_term(self, term: str, equation: str | None = None, ruled: bool = False, both_errors: bool = False) -> None:
        found = [next((row for row in self.estimates(c, equation) if row.term == term), None) for c in self.columns]
        present = [row for row in found if row]
        if not present:
            return
        decimals = decimals_for([row.estimate for row in present], [row.std_error for row in present])
        label = self.findings.term_label(term, present[0].equation, self.data)
        self.rows.append(
            Row(label, [number(r.estimate, decimals) + stars(r.p_value) if r else "" for r in found], ruled=ruled)
        )
        self.add_detail("", [_uncertainty(row, decimals) if row else "" for row in found])
        if both_errors:
            self._add_other_errors(term, found, decimals)
        pairs = list(zip(self.columns, found, strict=True))
        for column, row in pairs:
            if row and not row.equation.startswith("selection:"):
                self._heed(column, self.result(column).cautions(term, row.group, row.quantile))
        truths = [
            self.findings.truth(c.model, term, c.group, c.quantile)
            if row and row.equation in ("main", "combination")
            else None
            for c, row in pairs
        ]
        if any(truth is not None for truth in truths):
            self.rows.append(Row("true value", [number(truth, decimals) for truth in truths], "truth"))
        self.rows += published_row(
            [
                [
                    one
                    for one in self.comparisons[c.model]
                    if row and not one.entry.statistic and one.entry.points_at(row)
                ]
                for c, row in pairs
            ]
        )

    def _add_other_errors(self, term: str, found: list[Estimate | None], decimals: int) -> None:
        others = [
            self.result(column).statistic("std_error_uncorrected", term, column.group)
            if row and row.equation == "main"
            else None
            for column, row in zip(self.columns, found, strict=True)
        ]
        self.add_detail("uncorrected", [f"({number(other.value, decimals)})" if other else "" for other in others])

    def _heed(self, column: Column, cautions: list[str]) -> None:
        for caution in cautions:
            self.cautions[str(caution)].append(column)

    def _caution_notes(self) -> list[str]:
        notes = []
        for text, doubted in self.cautions.items():
            positions = [position for position, column in enumerate(self.columns, 1) if column in doubted]
            notes.append(f"Caution{f' ({_columns(positions).lower()})' * (len(positions) < len(self.columns))}: {text}")
        rest = len(notes) - MOST_CAUTIONS
        return notes if rest < 2 else [*notes[:MOST_CAUTIONS], f"The report's notes hold {rest:,} more cautions."]

    def add_detail(self, label: str, cells: list[str]) -> None:
        if any(cells):
            self.rows.append(Row(label, cells, "detail"))

    def statistics(self, column: Column, name: str) -> list[Statistic]:
        """A statistic of no quantile belongs to them all."""
        rows = self.result(column).statistic_rows
        return [
            row
            for row in rows
            if (row.name, row.group) == (name, column.group) and row.quantile in (None, column.quantile)
        ]

    def add_statistic(self, name: str, terms: Iterable[str] | None = None, ruled: bool = False) -> None:
        """A row for each term of the statistic. In a first stage's column, only that stage's own is shown."""
        if name == "anderson_rubin_intervals":
            return self._add_sets()
        by_column = [
            {
                ("" if column.term else row.term): row
                for row in self.statistics(column, name)
                if not column.term or row.term in ("", column.term)
            }
            for column in self.columns
        ]
        for term in dict.fromkeys(term for rows in by_column for term in rows):
            if terms is None or term in (*terms, ""):
                self._add_statistic_rows(name, term, [rows.get(term) for rows in by_column], ruled)
                ruled = False
        return None

    def _add_sets(self) -> None:
        def text(column: Column) -> str:
            lows, highs = (
                [row.value for row in self.statistics(column, f"anderson_rubin_{end}")] for end in ("low", "high")
            )
            decimals = decimals_for([max((abs(end) for end in lows + highs if abs(end) < inf), default=0)])
            pieces = [
                f"[{number(low, decimals)}, {number(high, decimals)}]" for low, high in zip(lows, highs, strict=True)
            ]
            return " and ".join(pieces) or "empty" * bool(self.statistics(column, "anderson_rubin_intervals"))

        if any(cells := list(map(text, self.columns))):
            self.rows.append(Row(STATISTICS["anderson_rubin_intervals"], cells))

    def _add_statistic_rows(self, name: str, term: str, found: list[Statistic | None], ruled: bool) -> None:
        present = [row for row in found if row]
        label = STATISTICS[name] + (f": {self.findings.label(term, self.data)}" if term else "")
        if name.startswith(_COUNTS):
            decimals = 0
        elif present[0].df or name.endswith(("_f", "cragg_donald")) or name.startswith("stock_yogo"):
            decimals = 2
        else:
            decimals = 4 if name.endswith("r2") else decimals_for(row.value for row in present)
        self.rows.append(Row(label, [number(row.value, decimals) if row else "" for row in found], ruled=ruled))
        for column, row in zip(self.columns, found, strict=True):
            if row and row.p_value is not None:
                self._heed(column, self.result(column).cautions(row.term, row.group, row.quantile, name))
        self.add_detail(
            "p-value", [f"[{p_value(row.p_value)}]" if row and row.p_value is not None else "" for row in found]
        )
        degrees = {row.df for row in present if row.df}
        if len(degrees) == 1:
            self.rows[-1].label += f", {degrees.pop()} df"
        else:
            self.add_detail("degrees of freedom", [str(row.df or "") if row else "" for row in found])
        self.rows += published_row(
            [
                [
                    one
                    for one in self.comparisons[column.model]
                    if row and _same_statistic(one, row, self.statistics(column, name))
                ]
                for column, row in zip(self.columns, found, strict=True)
            ]
        )

    def column_label(self, column: Column) -> str:
        group = self.findings.group_label(column.model, column.group) if column.group else ""
        return ", ".join(filter(None, (self.labels[column.model], group)))

    def _quantile_label(self, column: Column) -> str:
        if column.quantile is not None:
            return f"τ = {column.quantile:g}"
        return "Mean" * any(other.quantile is not None for other in self.columns)

    def finish(self, title: str, notes: list[str], readings: list[str] | None = None) -> Table:
        findings, columns = self.findings, self.columns
        lines = [
            [self.labels[column.model] for column in columns],
            [findings.group_label(column.model, column.group) if column.group else "" for column in columns],
            [findings.label(column.term, self.data) for column in columns],
            [self._quantile_label(column) for column in columns],
            [f"({position})" for position in range(1, len(columns) + 1) if len(self.models) > 1],
        ]
        header = [line for line in lines if any(line)]
        if any(model not in findings.results for model in self.models):
            self.rows.insert(0, Row("", ["" if column.model in findings.results else "failed" for column in columns]))
        notes = [
            *([SYNTHETIC] if any(map(findings.is_synthetic, self.models)) else []),
            *(
                f"{self.labels[model]}{' failed' * (model not in findings.results)}. {findings.failures[model]}"
                for model in self.models
                if model in findings.failures
            ),
            *self.shared({model: self._sample(model) for model in self.models}),
            *notes,
            *self._caution_notes(),
            *published_notes(self.rows),
        ]
        return Table(title, header, self.rows, notes, readings or [])

    def shared(self, texts: dict[str, str]) -> list[str]:
        """Each distinct text once, after the columns that it is about unless it is about them all."""
        holders: dict[str, list[int]] = defaultdict(list)
        for position, column in enumerate(self.columns, 1):
            if text := texts.get(column.model):
                holders[text].append(position)
        if len(holders) == 1:
            return list(holders)
        return [f"{_columns(positions)}: {text[0].lower()}{text[1:]}" for text, positions in holders.items()]

    def variance_notes(self) -> list[str]:
        return self.shared(
            {model: self.findings.results[model].variance for model in self.models if model in self.findings.results}
        )

    def _sample(self, model: str) -> str:
        options = self.findings.study.models[model]
        parts = [f"Data from “{self.findings.data_label(self.findings.data_of(model))}”"]
        parts += [f"where {options.where}"] if options.where else []
        parts += [f"weighted by {options.weights}"] if options.weights else []
        return ", ".join(parts) + "."


def _uncertainty(row: Estimate, decimals: int) -> str:
    if row.std_error is not None:
        return f"({number(row.std_error, decimals)})"
    return "" if row.ci_low is None else f"[{number(row.ci_low, decimals)}, {number(row.ci_high, decimals)}]"


def _same_statistic(comparison: Comparison, row: Statistic, siblings: list[Statistic]) -> bool:
    entry = comparison.entry
    named = (entry.term or "") == row.term or (not entry.term and len(siblings) == 1)
    return named and (entry.statistic, entry.group, entry.quantile) == (row.name, row.group, row.quantile)


def _columns(positions: list[int]) -> str:
    if len(positions) > 2 and positions[-1] - positions[0] == len(positions) - 1:
        return f"Columns {positions[0]} to {positions[-1]}"
    return f"Column{'s' * (len(positions) > 1)} {listing(positions)}"
