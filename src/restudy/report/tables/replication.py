"""Every published figure beside ours, one table for each source."""

from collections import defaultdict

from restudy.base.glossary import STATISTICS
from restudy.report.content.findings import SYNTHETIC, Findings
from restudy.report.content.numbers import as_printed, number
from restudy.report.content.table import Row, Table
from restudy.report.content.verdicts import Comparison, tally

_QUANTITIES = {"std_error": "standard error", "t_value": "t", "p_value": "p-value", "sd": "standard deviation"}


def replication_tables(findings: Findings, comparisons: list[Comparison]) -> list[Table]:
    by_source: dict[str, list[Comparison]] = defaultdict(list)
    for comparison in comparisons:
        by_source[comparison.entry.source or "Published figures"].append(comparison)
    return [_table(findings, source, figures) for source, figures in by_source.items()]


def _table(findings: Findings, source: str, comparisons: list[Comparison]) -> Table:
    labels = findings.model_labels(list(dict.fromkeys(one.entry.model for one in comparisons if one.entry.model)))
    synthetic = [one.reason == "The data is synthetic." for one in comparisons]
    reasons = list(
        dict.fromkeys(one.reason for one, made in zip(comparisons, synthetic, strict=True) if one.reason and not made)
    )
    rows = []
    for one in comparisons:
        column = ", ".join(filter(None, (labels.get(one.entry.model or "", one.entry.column), one.entry.group)))
        verdict = one.verdict + (f" ({reasons.index(one.reason) + 1})" if one.reason in reasons else "")
        is_count = one.decimals == 0 and one.ours is not None and float(one.ours).is_integer()
        ours = number(one.ours, 0 if is_count else one.decimals + 1)
        rows.append(Row(_describe(findings, one), [column, as_printed(one.published), ours, verdict]))
    counts = ", ".join(f"{total:,} {verdict}" for verdict, total in tally(comparisons).items())
    notes = [SYNTHETIC] * any(synthetic) + [f"({position}) {reason}" for position, reason in enumerate(reasons, 1)]
    header = [["Column", "Published", "Ours", "Verdict"]]
    return Table(f"{source}: {counts}", header, rows, notes, stub="Figure", text_columns=[0, 3])


def _describe(findings: Findings, comparison: Comparison) -> str:
    entry, study = comparison.entry, findings.study
    if entry.model:
        data = findings.data_of(entry.model)
        term = entry.term and findings.term_label(entry.term, entry.equation or "", data)
        kind, _, variable = (entry.equation or "").partition(":")
        stage = f"{kind.replace('_', ' ')} {findings.label(variable, data)}" if variable else ""
        parts = [STATISTICS.get(entry.statistic or ""), term, stage, entry.quantile and f"τ = {entry.quantile:g}"]
    else:
        data = study.data_name(getattr(study.report.exhibits[entry.exhibit or ""], "data", None))
        parts = [
            {"rows": "Observations", "people": "People"}.get(entry.row or "") or findings.label(entry.row or "", data)
        ]
    return ", ".join(str(part) for part in [*parts, _QUANTITIES.get(comparison.quantity)] if part)
