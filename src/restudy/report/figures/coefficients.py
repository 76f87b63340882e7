"""The coefficient plot: one panel a term, one line a model."""

from restudy.base.wording import count
from restudy.estimators.core.result import Estimate
from restudy.report.content.findings import Findings
from restudy.report.content.terms import chosen_terms
from restudy.report.figures.style import COLOURS, GREY, Drawing, add_legend, new_figure, wrapped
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
    figure, axes = new_figure(0.75 + (0.12 + 0.13 * tallest) * len(names), max(len(terms), 1), across, sharey=True)
    for panel, term in zip(axes, terms, strict=False):
        panel.set_title(wrapped(findings.label(term, data), 72 // across))
        panel.grid(axis="y")
        panel.locator_params(axis="x", nbins=3 if across > 1 else 6)
        for position, name in enumerate(names):
            model, rows = lines[name]
            if term not in rows:
                continue
            row = rows[term]
            if row.ci_low is not None and row.ci_high is not None:
                panel.plot([row.ci_low, row.ci_high], [position] * 2, color=COLOURS[0])
            panel.plot(row.estimate, position, "o", color=COLOURS[0], label="Estimate")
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
            if (truth := findings.truth(model, term, row.group, row.quantile)) is not None:
                panel.plot(
                    [truth] * 2, [position - 0.5, position + 0.5], "--", color="black", linewidth=1, label="True value"
                )
        low, high = panel.get_xlim()
        if low < 0 < high:
            panel.axvline(0, color=GREY, linewidth=0.7, zorder=0)
    axes[0].set_yticks(range(len(names)), [wrapped(name, 26) for name in names])
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    add_legend(figure, axes)
    outcome = findings.label(findings.study.models[exhibit.models[0]].parsed.outcome.name, data)
    return Drawing(figure, f"{outcome}: coefficients by model", notes, any(map(findings.is_synthetic, exhibit.models)))
