"""What tables with a column a model share: their headings, statistics, published rows and notes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from restudy.base.glossary import STATISTICS
from restudy.base.phrases import Phrase, continuing, joined, plural, say
from restudy.base.wording import listing
from restudy.estimators.core.result import Estimate, Result, Statistic
from restudy.report.content.findings import SYNTHETIC, Findings
from restudy.report.content.numbers import LEVELS, as_printed, decimals_for, number, p_value, stars
from restudy.report.content.table import MARKS, Row, Table, published_notes
from restudy.report.content.verdicts import Comparison

MOST_CAUTIONS = 4
_BRACKETS = {"std_error": ("(", ")"), "sd": ("(", ")"), "t_value": ("(t ", ")"), "p_value": ("[", "]")}
_BRACKETS |= {"ci_low": ("[", ""), "ci_high": ("", "]")}
_UNRELIABLE = "The standard errors of {} are unreliable: {}."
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
    ordered = sorted(comparisons, key=lambda one: (one.quantity in _BRACKETS, one.quantity == "p_value"))
    parts = dict.fromkeys(_bracketed(one.quantity, as_printed(one.published)) for one in ordered)
    mark = next((mark for verdict, mark in MARKS.items() if any(one.verdict == verdict for one in comparisons)), "")
    return joined(" ", parts) + (mark and "\u00a0" + mark)


def _bracketed(quantity: str, figure: str) -> str:
    before, after = _BRACKETS.get(quantity, ("", ""))
    return before + figure + after


def published_row(cells: list[list[Comparison]]) -> list[Row]:
    keys = [one.key for cell in cells for one in cell]
    return [Row(say("published"), list(map(published_cell, cells)), "published", figures=keys)] if keys else []


def least_decimals(cells: Iterable[Iterable[Comparison]], *quantities: str) -> int:
    """Ours never shows fewer than a published figure beneath it."""
    return max((one.decimals for cell in cells for one in cell if one.quantity in quantities), default=0)


@dataclass(frozen=True)
class Style:
    digits: int | None = None
    beneath: str = "std_error"
    levels: Sequence[float] = LEVELS

    def decimals(self, usual: int, least: int) -> tuple[int, int]:
        """Those to show, and those that were asked for."""
        asked = max(self.digits or 0, least)
        return max(usual, asked) if self.digits is None else asked, asked


class ModelTable:
    """Builds a table row by row. `equation` is `main`, or the start of other equations' names."""

    def __init__(
        self,
        findings: Findings,
        comparisons: list[Comparison],
        models: list[str],
        equation: str = "main",
        style: Style | None = None,
    ):
        self.findings, self.models, self.style = findings, models, style or Style()
        self.data = findings.data_of(models[0])
        self.labels = findings.model_labels(models)
        self.comparisons: dict[str | None, list[Comparison]] = defaultdict(list)
        for comparison in comparisons:
            self.comparisons[comparison.entry.model].append(comparison)
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self.cautions: dict[str, list[tuple[Column, str]]] = defaultdict(list)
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

    def add_term(
        self,
        term: str,
        equation: str | None = None,
        ruled: bool = False,
        both_errors: bool = False,
        others: Sequence[str] = (),
    ) -> None:
        """A column that lacks the term shows the first of the `others` that it has. Any more get their own rows."""
        candidates = [{row.term: row for row in self.estimates(column, equation)} for column in self.columns]
        for name, standing_in in ((term, others), *((other, ()) for other in others)):
            found = [next((own.pop(one) for one in (name, *standing_in) if one in own), None) for own in candidates]
            labels = self._labels(name, found)
            for label in dict.fromkeys(filter(None, labels)):
                rows = [row if own == label else None for row, own in zip(found, labels, strict=True)]
                self._add_estimates(name, label, rows, ruled, both_errors)
                ruled = False

    def _labels(self, term: str, found: list[Estimate | None]) -> list[str]:
        """Each column's row. A level's code may mean something else in another data set, and then has its own."""
        findings, pairs = self.findings, list(zip(self.columns, found, strict=True))
        if "[" in term or any(row and row.equation == "selection_test" for row in found):
            return [
                findings.term_label(term, row.equation, findings.data_of(c.model)) if row else "" for c, row in pairs
            ]
        shared = findings.shared_label(term, (column.model for column, row in pairs if row))
        return [shared if row else "" for row in found]

    def _add_estimates(
        self, term: str, label: str, found: list[Estimate | None], ruled: bool, both_errors: bool
    ) -> None:
        present = [row for row in found if row]
        pairs, style = list(zip(self.columns, found, strict=True)), self.style
        published = [
            [one for one in self.comparisons[c.model] if row and not one.entry.statistic and one.entry.points_at(row)]
            for c, row in pairs
        ]
        usual = decimals_for([row.estimate for row in present], [row.std_error for row in present])
        # With `digits`, a column has those of its own published figure, as the paper does.
        own = [
            style.decimals(usual, least_decimals(published if style.digits is None else [cell], "estimate"))
            for cell in published
        ]
        least = [least_decimals(published if style.digits is None else [cell], "std_error") for cell in published]
        below = [style.decimals(max(usual, places[0]), fewest) for places, fewest in zip(own, least, strict=True)]
        own = below if style.digits is None else own
        decimals = max(own)[0]
        cells = [
            number(r.estimate, *d) + stars(r.p_value, style.levels) if r else ""
            for r, d in zip(found, own, strict=True)
        ]
        self.rows.append(Row(label, cells, ruled=ruled))
        parts = zip(found, below, published, strict=True)
        self.add_detail("", [_beneath(row, places, style.beneath, cell) if row else "" for row, places, cell in parts])
        if both_errors and style.beneath == "std_error":
            self._add_other_errors(term, found, decimals)
        for column, row in pairs:
            if row and not row.equation.startswith("selection:"):
                self._heed(column, self.result(column).cautions(row.term, row.group, row.quantile), label)
        truths = [
            self.findings.truth(c.model, row.term, c.group, c.quantile)
            if row and row.equation in ("main", "combination")
            else None
            for c, row in pairs
        ]
        if any(truth is not None for truth in truths):
            self.rows.append(Row(say("true value"), [number(truth, decimals) for truth in truths], "truth"))
        self.rows += published_row(published)

    def _add_other_errors(self, term: str, found: list[Estimate | None], decimals: int) -> None:
        others = [
            self.result(column).statistic("std_error_uncorrected", term, column.group)
            if row and row.equation == "main"
            else None
            for column, row in zip(self.columns, found, strict=True)
        ]
        self.add_detail(
            say("uncorrected"), [say("({})", number(other.value, decimals)) if other else "" for other in others]
        )

    def _heed(self, column: Column, cautions: list[str], label: str = "") -> None:
        """Those that differ only in the terms that they list are one, about the rows that are shown."""
        for caution in cautions:
            cause = label and _cause(caution)
            self.cautions[cause or caution].append((column, label if cause else ""))

    def caution_notes(self) -> list[str]:
        notes = []
        for text, doubted in self.cautions.items():
            columns, labels = ({*part} for part in zip(*doubted, strict=True))
            positions = [position for position, column in enumerate(self.columns, 1) if column in columns]
            if named := [row.label for row in self.rows if row.label in labels - {""}]:
                text = say("The standard errors of {} are unreliable: {}.", listing(dict.fromkeys(named), 4), text)
            is_general = len(positions) == len(self.columns)
            notes.append(
                say("Caution: {}", text)
                if is_general
                else say("Caution ({}): {}", continuing(_columns(positions)), text)
            )
        rest = len(notes) - MOST_CAUTIONS
        return notes if rest < 2 else [*notes[:MOST_CAUTIONS], say("The report's notes hold {:,} more cautions.", rest)]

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
        name, only_p = name.removesuffix(".p_value"), name.endswith(".p_value")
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
                self._add_statistic_rows(name, term, [rows.get(term) for rows in by_column], ruled, only_p)
                ruled = False
        return None

    def _add_sets(self) -> None:
        def text(column: Column) -> str:
            lows, highs = (
                [row.value for row in self.statistics(column, f"anderson_rubin_{end}")] for end in ("low", "high")
            )
            decimals = decimals_for([max((abs(end) for end in lows + highs if abs(end) < inf), default=0)])
            pieces = [
                say("[{}, {}]", number(low, decimals), number(high, decimals))
                for low, high in zip(lows, highs, strict=True)
            ]
            return joined(say(" and "), pieces) or say("empty") * bool(
                self.statistics(column, "anderson_rubin_intervals")
            )

        if any(cells := list(map(text, self.columns))):
            self.rows.append(Row(STATISTICS["anderson_rubin_intervals"], cells))

    def _add_statistic_rows(
        self, name: str, term: str, found: list[Statistic | None], ruled: bool, only_p: bool
    ) -> None:
        pairs, present = list(zip(self.columns, found, strict=True)), [row for row in found if row]
        published = [
            [one for one in self.comparisons[c.model] if row and _same_statistic(one, row, self.statistics(c, name))]
            for c, row in pairs
        ]
        for column, row in pairs:
            if row and row.p_value is not None:
                self._heed(column, self.result(column).cautions(row.term, row.group, row.quantile, name))
        digits = max(
            least_decimals(published, "p_value"), 3 if self.style.digits is None or not only_p else self.style.digits
        )
        p_values = [p_value(row.p_value, digits) if row else "" for row in found]
        if only_p:
            self.rows.append(Row(self.findings.p_value_label(name, term, self.data), p_values, ruled=ruled))
            self.rows += published_row([[one for one in cell if one.quantity == "p_value"] for cell in published])
            return
        if name.startswith(_COUNTS):
            usual = 0
        elif present[0].df or name.endswith(("_f", "cragg_donald")) or name.startswith("stock_yogo"):
            usual = 2
        else:
            usual = 4 if name.endswith("r2") else decimals_for(row.value for row in present)
        decimals = (Style() if name.startswith(_COUNTS) else self.style).decimals(
            usual, least_decimals(published, "value")
        )
        cells = [number(row.value, *decimals) if row else "" for row in found]
        label = self.findings.statistic_label(name, term, self.data)
        self.rows.append(Row(label, cells, ruled=ruled, counts=name.startswith("n_")))
        self.add_detail(say("p-value"), [text and say("[{}]", text) for text in p_values])
        degrees = {row.df for row in present if row.df}
        if len(degrees) == 1:
            self.rows[-1].label += say(", {} df", degrees.pop())
        else:
            self.add_detail(say("degrees of freedom"), [str(row.df or "") if row else "" for row in found])
        self.rows += published_row(published)

    def column_label(self, column: Column) -> str:
        group = self.findings.group_label(column.model, column.group) if column.group else ""
        return joined(", ", (self.labels[column.model], group))

    def _quantile_label(self, column: Column) -> str:
        if column.quantile is not None:
            return say("τ = {:g}", column.quantile)
        return say("Mean") * any(other.quantile is not None for other in self.columns)

    def header(self, kinds: Sequence[str] | None = None) -> list[list[str]]:
        return [line for line in self.header_lines(kinds) if any(line)]

    def header_lines(self, kinds: Sequence[str] | None) -> list[list[str]]:
        """Those of these `kinds`. A model's groups, equations and quantiles come before a last line of numbers."""
        findings, columns = self.findings, self.columns
        outcomes = [findings.study.models[column.model].parsed.outcome.name for column in columns]
        lines = {
            "outcome": [
                findings.label(name, findings.data_of(one.model)) for name, one in zip(outcomes, columns, strict=True)
            ],
            "label": [self._heading(column.model, kinds) for column in columns],
            "number": [say("({})", position) for position in range(1, len(columns) + 1)],
        }
        within = [
            [findings.group_label(column.model, column.group) if column.group else "" for column in columns],
            [findings.label(column.term, findings.data_of(column.model)) for column in columns],
            [self._quantile_label(column) for column in columns],
        ]
        kinds = kinds or ["label", *["number"] * (len(self.models) > 1)]
        chosen, end = [lines[kind] for kind in kinds], len(kinds) - (kinds[-1] == "number")
        return [*chosen[:end], *within, *chosen[end:]]

    def _heading(self, model: str, kinds: Sequence[str] | None) -> str:
        """In a layout of the study's own, two columns may have one label."""
        return self.findings.model_labels([model])[model] if kinds else self.labels[model]

    def closed(self, notes: list[str]) -> list[str]:
        """Marks the models that have no results. Gives these notes amid those of the samples, and the cautions."""
        findings = self.findings
        if any(absences := [findings.absence(column.model) for column in self.columns]):
            self.rows.insert(0, Row("", absences))
        options = {model: findings.study.models[model] for model in self.models}
        samples = {model: say("Data from “{}”.", findings.data_label(findings.data_of(model))) for model in self.models}
        # A notebook's results have no study, and their data no name.
        samples = samples if findings.name else {}
        return [
            *([SYNTHETIC] if any(map(findings.is_synthetic, self.models)) else []),
            *(
                (
                    say("{} failed.", self.labels[model])
                    if findings.absence(model) == "failed"
                    else self.labels[model] + "."
                )
                + " "
                + findings.failures[model]
                for model in self.models
                if model in findings.failures
            ),
            *self.shared(samples),
            *self.shared({model: say("Rows where {}.", one.where) for model, one in options.items() if one.where}),
            *self.shared({model: say("Weighted by {}.", one.weights) for model, one in options.items() if one.weights}),
            *notes,
            *self.caution_notes(),
        ]

    def finish(self, title: str, notes: list[str], readings: list[str] | None = None) -> Table:
        notes = self.closed(notes)
        return Table(title, self.header(), self.rows, [*notes, *published_notes(self.rows)], readings or [])

    def shared(self, texts: dict[str, str]) -> list[str]:
        """Each distinct text once, after the columns that it is about unless it is about them all."""
        holders: dict[str, list[int]] = defaultdict(list)
        fitted = [position for position, one in enumerate(self.columns, 1) if one.model in self.findings.results]
        for position, column in enumerate(self.columns, 1):
            if text := texts.get(column.model):
                holders[text].append(position)
        if len(holders) == 1 and set(fitted) <= set(*holders.values()):
            return list(holders)
        return [say("{}: {}", _columns(positions), continuing(text)) for text, positions in holders.items()]

    def variance_notes(self) -> list[str]:
        return self.shared(
            {model: self.findings.results[model].variance for model in self.models if model in self.findings.results}
        )


def _cause(caution: str) -> str:
    """Why some standard errors are unreliable, if that is what it says."""
    if not isinstance(caution, Phrase):
        return ""
    if caution.key == _UNRELIABLE:
        return caution.values[1]
    return next(filter(None, map(_cause, caution.values)), "")


def _beneath(row: Estimate, decimals: tuple[int, int], kind: str, published: list[Comparison]) -> str:
    if kind == "none" or (row.std_error is None and row.ci_low is None):
        return ""
    if kind == "interval" or row.std_error is None:
        return say("[{}, {}]", number(row.ci_low, *decimals), number(row.ci_high, *decimals))
    if kind == "t":
        return (
            say("({})", number(row.estimate / row.std_error, max(2, least_decimals([published], "t_value"))))
            if row.std_error
            else ""
        )
    if kind == "p":
        return (
            ""
            if row.p_value is None
            else say("[{}]", p_value(row.p_value, max(3, least_decimals([published], "p_value"))))
        )
    return say("({})", number(row.std_error, *decimals))


def _same_statistic(comparison: Comparison, row: Statistic, siblings: list[Statistic]) -> bool:
    entry = comparison.entry
    named = (entry.term or "") == row.term or (not entry.term and len(siblings) == 1)
    return named and (entry.statistic, entry.group, entry.quantile) == (row.name, row.group, row.quantile)


def _columns(positions: list[int]) -> str:
    if len(positions) > 2 and positions[-1] - positions[0] == len(positions) - 1:
        return say("Columns {} to {}", positions[0], positions[-1])
    return plural(len(positions), "Column {}", "Columns {}", listing(positions))
