"""The coefficient plot: one panel a term, one line a model."""

import numpy as np
from matplotlib.axes import Axes

from restudy.base.wording import count
from restudy.estimators.core.result import Estimate
from restudy.report.content.findings import Findings
from restudy.report.content.terms import chosen_terms
from restudy.report.figures.style import COLOURS, GREY, SETTINGS, Drawing, add_legend, new_figure, wrapped
from restudy.study.exhibits import CoefficientPlot

MOST_PANELS = 9
MOST_LINES = 30


def coefficient_plot(findings: Findings, exhibit: CoefficientPlot) -> Drawing:
    labels, data = findings.model_labels(exhibit.models), findings.data_of(exhibit.models[0])
    lines: dict[str, tuple[str, dict[str, Estimate]]] = {}
    for model in exhibit.models:
        if model not in findings.results:
            lines[f"{labels[model]} (failed)"] = (model, {})
        for row in findings.result(model).estimate_rows:
            if row.equation in ("main", "combination"):
                parts = [
                    labels[model],
                    row.group and findings.group_label(model, row.group),
                    row.quantile and f"τ = {row.quantile:g}",
                ]
                lines.setdefault(", ".join(str(part) for part in parts if part), (model, {}))[1][row.term] = row
    terms = chosen_terms([row for _, rows in lines.values() for row in rows.values()], exhibit.terms)
    notes = ["Points are estimates, and bars their 95% confidence intervals."]
    if len(terms) > MOST_PANELS or len(lines) > MOST_LINES:
        notes.append(
            f"At most {MOST_PANELS} of {count(len(terms), 'term')} and {MOST_LINES} of {len(lines)} fits are drawn."
        )
    terms, names = terms[:MOST_PANELS], list(lines)[:MOST_LINES]

    across = 2 if len(terms) == 4 else min(max(len(terms), 1), 3)
    tallest = max(wrapped(name, 26).count("\n") for name in names) + 1
    figure, axes = new_figure(0.75 + (0.12 + 0.13 * tallest) * len(names), max(len(terms), 1), across)
    for number, panel in enumerate(axes):
        # Ticks are most of a figure's cost, so only the first column has any.
        shown = names if number % across == 0 else []
        panel.set_yticks(range(len(shown)), [wrapped(name, 26) for name in shown])
        panel.set_ylim(len(names) - 0.5, -0.5)
        panel.locator_params(axis="x", nbins=3 if across > 1 else 6)
    for panel, term in zip(axes, terms, strict=False):
        panel.set_title(wrapped(findings.label(term, data), 72 // across), y=1)
        _draw_term(findings, panel, [(lines[name][0], lines[name][1].get(term)) for name in names])
    add_legend(figure, axes)
    outcome = findings.label(findings.study.models[exhibit.models[0]].parsed.outcome.name, data)
    return Drawing(figure, f"{outcome}: coefficients by model", notes, any(map(findings.is_synthetic, exhibit.models)))


def _draw_term(findings: Findings, panel: Axes, lines: list[tuple[str, Estimate | None]]) -> None:
    rows = [(position, model, row) for position, (model, row) in enumerate(lines) if row]
    ends = np.array([[row.ci_low, row.ci_high, None] for _, _, row in rows], float)
    positions = [position for position, _, _ in rows]
    panel.plot(ends.ravel(), np.repeat(positions, 3), color=COLOURS[0])
    panel.plot([row.estimate for _, _, row in rows], positions, "o", color=COLOURS[0], label="Estimate")
    for position, model, row in rows:
        for entry in findings.study.published if not findings.is_synthetic(model) else ():
            if entry.model == model and entry.estimate and entry.points_at(row):
                panel.plot(
                    float(entry.estimate),
                    position,
                    "D",
                    color=COLOURS[1],
                    fillstyle="none",
                    markersize=7,
                    label="Published",
                )
        if (truth := findings.truth(model, row.term, row.group, row.quantile)) is not None:
            panel.plot(
                [truth] * 2, [position - 0.5, position + 0.5], "--", color="black", linewidth=1, label="True value"
            )
    low, high = panel.get_xlim()
    panel.set_xlim(low, high)
    grid = np.tile([low, high, np.nan], len(lines)), np.repeat(range(len(lines)), 3)
    panel.plot(*grid, color=SETTINGS["grid.color"], linewidth=0.8, zorder=0)
    if low < 0 < high:
        panel.axvline(0, color=GREY, linewidth=0.7, zorder=0)
