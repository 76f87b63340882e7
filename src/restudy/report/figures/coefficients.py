"""The coefficient plot: one panel a term, one line a model."""

from collections.abc import Iterable
from itertools import product

import numpy as np
from matplotlib.axes import Axes

from restudy.base.phrases import joined, say
from restudy.base.wording import count
from restudy.estimators.core.result import Estimate
from restudy.report.content.findings import Findings
from restudy.report.content.terms import chosen_terms
from restudy.report.figures.style import (
    COLOURS,
    GREY,
    SETTINGS,
    Drawing,
    add_legend,
    new_figure,
    plain_label,
    series_style,
    shown,
    wrapped,
)
from restudy.study.exhibits import CoefficientPlot

MOST_PANELS = 9
MOST_LINES = 30


def coefficient_plot(findings: Findings, exhibit: CoefficientPlot) -> Drawing:
    if exhibit.rows != "models":
        return _side_by_side(findings, exhibit)
    labels = findings.series_labels(exhibit.models)
    lines: dict[str, tuple[str, dict[str, Estimate]]] = {}
    for model in exhibit.models:
        if model not in findings.results:
            lines[say("{} (failed)", labels[model])] = (model, {})
        for row in findings.result(model).estimate_rows:
            if row.equation in ("main", "combination"):
                parts = [
                    labels[model],
                    row.group and findings.group_label(model, row.group),
                    row.quantile and say("τ = {:g}", row.quantile),
                ]
                lines.setdefault(joined(", ", parts), (model, {}))[1][row.term] = row
    terms = chosen_terms([row for _, rows in lines.values() for row in rows.values()], exhibit.terms)
    notes = [say("Points are estimates, and bars their 95% confidence intervals.")]
    if len(terms) > MOST_PANELS or len(lines) > MOST_LINES:
        notes.append(
            say(
                "At most {} of {} and {} of {} fits are drawn.",
                MOST_PANELS,
                count(len(terms), "term"),
                MOST_LINES,
                len(lines),
            )
        )
    terms, names = terms[:MOST_PANELS], list(lines)[:MOST_LINES]

    across = 2 if len(terms) == 4 else min(max(len(terms), 1), 3)
    tallest = max(wrapped(name, 26).count("\n") for name in names) + 1
    figure, axes = new_figure(0.75 + (0.12 + 0.13 * tallest) * len(names), max(len(terms), 1), across)
    for number, panel in enumerate(axes):
        # Ticks are most of a figure's cost, so only the first column has any.
        named = names if number % across == 0 else []
        panel.set_yticks(range(len(named)), [wrapped(name, 26) for name in named])
        panel.set_ylim(len(names) - 0.5, -0.5)
        panel.locator_params(axis="x", nbins=3 if across > 1 else 6)
    for panel, term in zip(axes, terms, strict=False):
        panel.set_title(wrapped(findings.shared_label(term, exhibit.models), 72 // across), y=1)
        _draw_term(findings, panel, [(lines[name][0], lines[name][1].get(term)) for name in names])
    add_legend(figure, axes)
    outcome = findings.outcomes(exhibit.models)
    return Drawing(
        figure, say("{}: coefficients by model", outcome), notes, any(map(findings.is_synthetic, exhibit.models))
    )


def _side_by_side(findings: Findings, exhibit: CoefficientPlot) -> Drawing:
    """A row for each outcome and a panel for each term, or a row for each term. What is left tells the series apart."""
    study, by_outcome = findings.study, exhibit.rows == "outcomes"
    found = [
        (model, row)
        for model in exhibit.models
        for row in findings.result(model).estimate_rows
        if row.equation in ("main", "combination")
    ]
    terms, labels = chosen_terms([row for _, row in found], exhibit.terms), findings.series_labels(exhibit.models)
    for siblings in study.by_outcome(exhibit.models).values() if by_outcome else ():
        labels |= findings.model_labels(siblings, numbered=True)
    points: dict[tuple[str, str, str], Estimate] = {}
    for model, row in sorted((one for one in found if one[1].term in terms), key=lambda one: terms.index(one[1].term)):
        data = findings.data_of(model)
        term = _distinct(findings, row.term, terms, data)
        outcome = _distinct(findings, study.models[model].parsed.outcome.name, study.by_outcome(exhibit.models), data)
        parts = (
            labels[model],
            row.group and findings.group_label(model, row.group),
            row.quantile and say("τ = {:g}", row.quantile),
        )
        points[(*((term, outcome) if by_outcome else ("", term)), joined(", ", parts))] = row
    titles, names, series = (list(dict.fromkeys(place[part] for place in points)) or [""] for part in range(3))
    notes = [say("Points are estimates, and bars their 95% confidence intervals.")]
    if len(titles) > 3 or len(names) > MOST_LINES or len(series) > len(COLOURS):
        notes.append(say("At most 3 panels, {} rows and {} series are drawn.", MOST_LINES, len(COLOURS)))
    titles, names, series = titles[:3], names[:MOST_LINES], series[: len(COLOURS)]
    figure, axes = new_figure(0.9 + (0.2 + 0.08 * len(series)) * len(names), len(titles), len(titles), sharey=True)
    for (panel, title), (position, label) in product(zip(axes, titles, strict=True), enumerate(series)):
        rows = {place: points[title, name, label] for place, name in enumerate(names) if (title, name, label) in points}
        heights, style = np.array(list(rows)) + 0.6 * (position + 0.5) / len(series) - 0.3, series_style(position)
        x, low, high = (
            np.array([(row.estimate, row.ci_low, row.ci_high) for row in rows.values()], float).reshape(-1, 3).T
        )
        panel.hlines(heights, low, high, color=style["color"])
        panel.plot(x, heights, style["marker"], color=style["color"], label=plain_label(label))
        panel.axvline(0, color=GREY, linewidth=0.7, zorder=0)
        panel.set(title=wrapped(title, 72 // len(titles)), ylim=(len(names) - 0.5, -0.5))
    axes[0].set_yticks(range(len(names)), [plain_label(wrapped(name, 30)) for name in names])
    add_legend(figure, axes)
    notes += [say("{} failed.", labels[model]) for model in exhibit.models if model not in findings.results]
    title = say("Coefficients by outcome") if by_outcome else say("Coefficients by term")
    return Drawing(figure, title, notes, any(map(findings.is_synthetic, exhibit.models)))


def _distinct(findings: Findings, name: str, names: Iterable[str], data: str) -> str:
    """Its label, with its name if another has that label too."""
    label = findings.label(name, data)
    return say("{} ({})", label, name) if sum(findings.label(one, data) == label for one in names) > 1 else label


def _draw_term(findings: Findings, panel: Axes, lines: list[tuple[str, Estimate | None]]) -> None:
    rows = [(position, model, row) for position, (model, row) in enumerate(lines) if row]
    ends = np.array([[row.ci_low, row.ci_high, None] for _, _, row in rows], float)
    positions = [position for position, _, _ in rows]
    panel.plot(ends.ravel(), np.repeat(positions, 3), color=COLOURS[0])
    panel.plot([row.estimate for _, _, row in rows], positions, "o", color=COLOURS[0], label=shown(say("Estimate")))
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
                    label=shown(say("Published")),
                )
        if (truth := findings.truth(model, row.term, row.group, row.quantile)) is not None:
            panel.plot(
                [truth] * 2,
                [position - 0.5, position + 0.5],
                "--",
                color="black",
                linewidth=1,
                label=shown(say("True value")),
            )
    low, high = panel.get_xlim()
    panel.set_xlim(low, high)
    grid = np.tile([low, high, np.nan], len(lines)), np.repeat(range(len(lines)), 3)
    panel.plot(*grid, color=SETTINGS["grid.color"], linewidth=0.8, zorder=0)
    if low < 0 < high:
        panel.axvline(0, color=GREY, linewidth=0.7, zorder=0)
