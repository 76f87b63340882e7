"""The tables of a Monte Carlo experiment."""

from collections import defaultdict

from restudy.base.glossary import CHECKS, STATISTICS
from restudy.base.wording import listing
from restudy.report.content.findings import SYNTHETIC, Findings
from restudy.report.content.numbers import decimals_for, number
from restudy.report.content.table import Row, Table
from restudy.report.content.verdicts import Comparison
from restudy.simulate.performance import Measure
from restudy.study.exhibits import OfExperiment

EXPECTED_COVERAGE = (0.93, 0.97)
_COLUMNS = {
    "bias": "Bias",
    "rmse": "RMSE",
    "spread": "Spread",
    "mean_std_error": "Mean standard error",
    "coverage": "Coverage (%)",
    "rejection": "Rejects zero (%)",
}
_WARNINGS = {"warned": "A note warns (%)", "unwarned_error": "Wrong with no warning (%)"}


def measured(findings: Findings, experiment: str, tests: bool) -> dict[str, dict[str, Measure]]:
    """The measures of each coefficient, or of each test, under its label."""
    models = findings.experiments[experiment]
    labels = findings.model_labels(list(models))
    lines: dict[str, dict[str, Measure]] = defaultdict(dict)
    for model, found in models.items():
        for one in (one for one in found.measures if bool(one.statistic) == tests):
            term = one.term and findings.label(one.term, findings.data_of(model))
            parts = [
                (STATISTICS | CHECKS).get(one.statistic),
                term,
                one.group,
                one.quantile and f"τ = {one.quantile:g}",
            ]
            lines[f"{labels[model]}: {', '.join(str(part) for part in parts if part)}"][one.measure] = one
    return lines


def experiment_table(findings: Findings, comparisons: list[Comparison], exhibit: OfExperiment) -> Table:
    lines, rows = measured(findings, exhibit.experiment, tests=False), []
    columns = _COLUMNS | _warning_columns(lines)
    for label, measures in lines.items():
        decimals = decimals_for([], [measures["spread"].value / 3])
        values, errors = zip(*(_cells(measures.get(name), decimals) for name in columns), strict=True)
        rows += [Row(f"{label} (true: {measures['bias'].truth:g})", list(values)), Row("", list(errors), "detail")]
    low, high = EXPECTED_COVERAGE
    outside = [
        label for label, found in lines.items() if "coverage" in found and not low <= found["coverage"].value <= high
    ]
    reading = f"Coverage is outside {low:.0%} to {high:.0%} for {listing(outside)}." if outside else None
    notes = [
        *_notes(findings, exhibit.experiment),
        "Spread is the estimates' standard deviation. Intervals are at 95%.",
    ]
    title = findings.study.experiments[exhibit.experiment].title or exhibit.experiment
    readings = [reading or f"Coverage is between {low:.0%} and {high:.0%} throughout."]
    return Table(f"{title}: bias and coverage", [list(columns.values())], rows, notes, readings * bool(lines))


def rejections_table(findings: Findings, comparisons: list[Comparison], exhibit: OfExperiment) -> Table:
    lines = measured(findings, exhibit.experiment, tests=True)
    extra = _warning_columns(lines)
    rows = [
        Row(label, [*_cells(measures["rejection"], 1), *(_cells(measures.get(name), 1)[0] for name in extra)])
        for label, measures in lines.items()
    ]
    title = findings.study.experiments[exhibit.experiment].title or exhibit.experiment
    header = [["Rejects at 5% (%)", "Simulation error", *extra.values()]]
    return Table(f"{title}: how often the tests reject", header, rows, _notes(findings, exhibit.experiment))


def _warning_columns(lines: dict[str, dict[str, Measure]]) -> dict[str, str]:
    return _WARNINGS if any("warned" in measures for measures in lines.values()) else {}


def _cells(measure: Measure | None, decimals: int) -> tuple[str, str]:
    if measure is None:
        return "", ""
    scale, decimals = (100, 1) if measure.measure in ("coverage", "rejection", *_WARNINGS) else (1, decimals)
    return number(scale * measure.value, decimals), f"({number(scale * measure.simulation_error, decimals)})"


def _notes(findings: Findings, name: str) -> list[str]:
    experiment = findings.study.experiments[name]
    labels = findings.model_labels(experiment.models)
    notes = [SYNTHETIC, f"{experiment.replications:,} replications, with simulation errors in parentheses."]
    notes += [f"{labels[model]}: {note}" for model, found in findings.experiments[name].items() for note in found.notes]
    return notes + [
        f"{labels[m]}: {findings.failures[m]}" for m in experiment.models if m not in findings.experiments[name]
    ]
