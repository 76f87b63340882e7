"""Builds every table of a study, and writes it in each format."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from restudy.base.files import write_json, write_text
from restudy.report.content.contents import contents
from restudy.report.content.findings import Findings
from restudy.report.content.table import Table
from restudy.report.content.verdicts import Comparison, compare
from restudy.report.formats.csv_files import write_numbers, write_table
from restudy.report.formats.html import table_html
from restudy.report.formats.latex import latex_table
from restudy.report.tables.attrition import attrition_table
from restudy.report.tables.descriptive import descriptives_table, tabulation_table, text_table
from restudy.report.tables.diagnostics import instruments_table, selection_table, statistics_table
from restudy.report.tables.discontinuity import checks_table, sensitivity_table
from restudy.report.tables.estimates import estimates_table
from restudy.report.tables.experiments import experiment_table, rejections_table
from restudy.report.tables.quantiles import overlap_table, quantile_tests_table
from restudy.report.tables.replication import replication_tables

_BUILDERS: dict[str, Callable[[Findings, list[Comparison], Any], Table]] = {
    "estimates": estimates_table,
    "statistics": statistics_table,
    "instruments": instruments_table,
    "selection_tests": selection_table,
    "rd_sensitivity": sensitivity_table,
    "rd_checks": checks_table,
    "quantile_tests": quantile_tests_table,
    "overlap": overlap_table,
    "experiment": experiment_table,
    "rejections": rejections_table,
    "attrition": attrition_table,
    "descriptives": descriptives_table,
    "tabulation": tabulation_table,
    "text": text_table,
}


def write_tables(findings: Findings, folder: Path) -> None:
    comparisons = compare(findings)
    write_numbers(findings, comparisons, folder)
    (folder / "tables").mkdir()
    tables = {}
    for placed in contents(findings):
        exhibit = placed.exhibit
        if exhibit.is_figure:
            continue
        own = [one for one in comparisons if one.entry.exhibit in (None, placed.name)]
        table = _BUILDERS[exhibit.type](findings, own, exhibit)
        table = replace(table, title=exhibit.title or table.title, notes=[*table.notes, *filter(None, [exhibit.note])])
        tables[placed.name] = asdict(table)
        plain, stem = table.without_published(), folder / "tables" / placed.name
        write_table(plain, f"{placed.label}. {table.title}", Path(f"{stem}.csv"))
        write_text(Path(f"{stem}.tex"), latex_table(plain, placed.name))
        write_text(Path(f"{stem}.html"), table_html(plain, placed.label))
    replication = list(map(asdict, replication_tables(findings, comparisons)))
    write_json(folder / "_tables.json", {"exhibits": tables, "replication": replication})
