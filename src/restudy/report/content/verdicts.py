"""Sets each published figure beside ours."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args

from restudy.estimators.core.result import Estimate, Result
from restudy.report.content.findings import Findings
from restudy.report.content.summaries import Figure, summary_figures
from restudy.study.exhibits import OfData
from restudy.study.published import Published, Quantity

Verdict = Literal["match", "close", "explained", "differs", "not comparable"]


@dataclass(frozen=True)
class Comparison:
    entry: Published
    quantity: Quantity
    published: str
    ours: float | None
    verdict: Verdict
    reason: str

    @property
    def decimals(self) -> int:
        return max(-int(Decimal(self.published).as_tuple().exponent), 0)


def compare(findings: Findings) -> list[Comparison]:
    study = findings.study
    described = {name: one for name, one in study.report.exhibits.items() if isinstance(one, OfData)}
    figures = {name: summary_figures(findings, exhibit) for name, exhibit in described.items()}
    comparisons = []
    for entry in study.published:
        if entry.exhibit:
            data = study.data_name(described[entry.exhibit].data)
            failed = bool(findings.data[data].failure)
        else:
            data, failed = findings.data_of(entry.model or ""), entry.model in (*findings.failures, *findings.withheld)
        for quantity, printed in entry.figures.items():
            cell = _cell(figures[entry.exhibit], entry, quantity) if entry.exhibit else None
            ours = cell.value if cell else _from_model(findings.result(entry.model or ""), entry, quantity)
            verdict: Verdict
            if study.is_synthetic(data):
                verdict, reason = "not comparable", "The data is synthetic."
            elif ours is None and (failed or (cell.withheld if cell else bool(entry.exhibit and study.disclosure))):
                verdict, reason = "not comparable", "Ours failed or is withheld."
            else:
                verdict, reason = judge(printed, ours, entry.tolerance, entry.explanation)
            comparisons.append(Comparison(entry, quantity, printed, ours, verdict, reason))
    return comparisons


def judge(printed: str, ours: float | None, tolerance: float | None, explanation: str | None) -> tuple[Verdict, str]:
    """A match is equal when rounded as printed. A figure exactly halfway may have been rounded either way."""
    if ours is None:
        return ("explained", explanation) if explanation else ("differs", "Our results have no such figure.")
    published = Decimal(printed)
    gap = abs(Decimal(f"{ours:.14g}") - published)
    if gap <= Decimal(5).scaleb(int(published.as_tuple().exponent) - 1):
        return "match", ""
    if tolerance and gap <= Decimal(str(tolerance)):
        return "close", f"Within the study's tolerance of {tolerance:g}. {explanation or ''}".strip()
    return ("explained", explanation) if explanation else ("differs", "")


def tally(comparisons: list[Comparison]) -> dict[str, int]:
    counts = Counter(comparison.verdict for comparison in comparisons)
    return {verdict: counts[verdict] for verdict in get_args(Verdict) if counts[verdict]}


def points_at(entry: Published, row: Estimate) -> bool:
    equations = (entry.equation,) if entry.equation else ("main", "combination")
    return (row.term, row.group, row.quantile) == (
        entry.term,
        entry.group,
        entry.quantile,
    ) and row.equation in equations


def _cell(figures: list[Figure], entry: Published, quantity: Quantity) -> Figure | None:
    found = (figure for figure in figures if (figure.row, figure.column) == (entry.row, entry.column))
    return next((figure for figure in found if quantity in ("value", figure.statistic)), None)


def _from_model(result: Result, entry: Published, quantity: Quantity) -> float | None:
    if entry.statistic:
        rows = [
            row
            for row in result.statistic_rows
            if (row.name, row.group, row.quantile) == (entry.statistic, entry.group, entry.quantile)
        ]
        named = [row for row in rows if row.term == (entry.term or "")] or (rows if not entry.term else [])
        return getattr(named[0], quantity) if len(named) == 1 else None
    row = next((row for row in result.estimate_rows if points_at(entry, row)), None)
    if row and quantity == "t_value":
        return row.estimate / row.std_error if row.std_error else None
    return getattr(row, quantity) if row else None
