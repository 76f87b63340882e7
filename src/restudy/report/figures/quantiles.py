"""The figures of quantile models."""

import numpy as np
from matplotlib.axes import Axes

from restudy.base.phrases import joined, say
from restudy.base.wording import count
from restudy.estimators.core.result import Estimate
from restudy.report.content.findings import Findings
from restudy.report.content.one_model import OneModel, shared_groups
from restudy.report.content.terms import chosen_terms
from restudy.report.figures.style import (
    COLOURS,
    DASHES,
    GREY,
    Drawing,
    add_legend,
    new_figure,
    plain_label,
    series_style,
    shown,
    wrapped,
)
from restudy.study.exhibits import OfOneModel, OfTerms

MOST_PANELS = 12
_MEANS = (say("OLS"), say("2SLS"), say("FE"))


def quantile_plot(findings: Findings, exhibit: OfTerms) -> Drawing:
    """One panel a coefficient and group. Several models share the panels."""
    models = [OneModel(findings, name) for name in exhibit.models]
    rows = [row for model in models for row in _by_quantile(model)]
    with_constant = ["Intercept", "regressors"] if all(model.key("estimator") == "qr" for model in models) else None
    groups = shared_groups(models)
    every = [(term, group) for term in chosen_terms(rows, exhibit.terms or with_constant) for group in groups]
    places = every[:MOST_PANELS]
    across = 3 if len(places) > 4 and len(groups) != 2 else min(max(len(places), 1), 2)
    figure, axes = new_figure(
        2.7 if len(places) < 3 else 1.9, max(len(places), 1), across, sharey="row" if len(groups) == across else False
    )
    labels = findings.series_labels(exhibit.models)
    for panel, (term, group) in zip(axes, places, strict=False):
        for position, model in enumerate(models):
            own = [row for row in _by_quantile(model) if (row.term, row.group) == (term, group)]
            _process(
                panel,
                model,
                own,
                position,
                plain_label(labels[model.name]) if len(models) > 1 else shown(say("Estimate")),
            )
        if len(models) == 1:
            _benchmarks(panel, models[0], term, group)
        low, high = panel.get_ylim()
        if low < 0 < high:
            panel.axhline(0, color=GREY, linewidth=0.7, zorder=0)
        title = joined(", ", (findings.shared_label(term, exhibit.models), groups[group]))
        panel.set(
            xlabel=shown(say("Quantile")),
            **{"title" if len(places) > 1 else "ylabel": wrapped(title, min(80 // across, 38))},
        )
    add_legend(figure, axes)
    notes = [say("{} failed.", labels[model.name]) for model in models if model.name not in findings.results]
    notes += [say("Bands are 95% intervals at each quantile.")] * any(row.ci_low is not None for row in rows)
    if len(models) == 1 and any(point.curve == "uniform_band" for point in models[0].result.points):
        notes.append(say("The uniform band holds at all the quantiles at once."))
    if len(every) > MOST_PANELS:
        notes.append(say("Of {}, {} are drawn; `terms` chooses them.", count(len(every), "panel"), MOST_PANELS))
    subject = say("coefficients by quantile")
    title = models[0].title(subject) if len(models) == 1 else say("{}: {}", findings.outcomes(exhibit.models), subject)
    return Drawing(figure, title, notes, any(model.synthetic for model in models))


def _by_quantile(model: OneModel) -> list[Estimate]:
    return [
        row
        for row in model.result.estimate_rows
        if row.equation in ("main", "combination") and row.quantile is not None
    ]


def _process(panel: Axes, model: OneModel, rows: list[Estimate], position: int, label: str) -> None:
    x, y, low, high = (
        np.array([getattr(row, key) for row in rows], float) for key in ("quantile", "estimate", "ci_low", "ci_high")
    )
    style, findings = series_style(position, marked=len(rows) < 25), model.findings
    if len(rows) == 1:
        panel.vlines(x, low, high, color=style["color"])
    panel.fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0)
    panel.plot(x, y, label=label, markersize=3, **style)
    truths = np.array([findings.truth(model.name, row.term, row.group, row.quantile) for row in rows], float)
    if not np.isnan(truths).all():
        panel.plot(x, truths, "x", color="black", markersize=5, label=shown(say("True value")))
    for entry in findings.study.published if not model.synthetic else ():
        if (
            entry.model == model.name
            and entry.estimate
            and entry.quantile
            and any(entry.points_at(row) for row in rows)
        ):
            panel.plot(
                entry.quantile,
                float(entry.estimate),
                "D",
                color="black",
                fillstyle="none",
                markersize=6,
                label=shown(say("Published")),
            )


def _benchmarks(panel: Axes, model: OneModel, term: str, group: str) -> None:
    for curve, mean in ((one, point) for one in _MEANS for point in model.points(one, group, term)):
        panel.axhspan(mean.low or 0, mean.high or 0, color=GREY, alpha=0.15, linewidth=0, zorder=0)
        panel.axhline(
            mean.y, color=COLOURS[1], linestyle="--", linewidth=1, label=shown(say("{}, with its band", curve))
        )
    if band := model.points("uniform_band", group, term):
        for ends in ([point.low for point in band], [point.high for point in band]):
            x = np.array([point.x for point in band], float)
            panel.plot(x, np.array(ends, float), ":", color=COLOURS[0], linewidth=0.9, label=shown(say("Uniform band")))


def quantile_lines(findings: Findings, exhibit: OfOneModel) -> Drawing:
    model = OneModel(findings, exhibit.models[0])
    figure, axes = new_figure(3.0, len(model.groups), min(len(model.groups), 2))
    for panel, (group, label) in zip(axes, model.groups.items(), strict=True):
        scatter, rows = model.points("scatter", group), [row for row in _by_quantile(model) if row.group == group]
        panel.set(title=label, ylabel=wrapped(model.outcome, 38))
        if not scatter:
            continue
        name, x = scatter[0].series, np.array([point.x for point in scatter], float)
        panel.plot(x, [point.y for point in scatter], ".", color="#b5b5b5", markersize=2.5)
        ends, values = np.array([x.min(), x.max()]), {(row.term, row.quantile): row.estimate for row in rows}
        for position, quantile in enumerate(dict.fromkeys(row.quantile for row in rows)):
            line = values["Intercept", quantile] + values[name, quantile] * ends
            panel.plot(
                ends, line, DASHES[position % 3], color=COLOURS[position % 8], label=shown(say("τ = {:g}", quantile))
            )
        if len(mean := model.points("OLS", group)) == 2:
            panel.plot(ends, mean[0].y + mean[1].y * ends, ":", color="black", linewidth=1.6, label=shown(say("OLS")))
        panel.set_xlabel(shown(model.label(name)))
    add_legend(figure, axes)
    drawn = any(point.curve == "scatter" for point in model.result.points)
    note = say("The lines are fitted on all rows, of which at most 1,000 are drawn.")
    empty = say(
        "This figure shows single rows. It needs one continuous regressor, and a study with no disclosure rule."
    )
    return Drawing(
        figure, model.title(say("fitted quantiles")), [*model.notes(), note if drawn else empty], model.synthetic
    )


def overlap_plot(findings: Findings, exhibit: OfOneModel) -> Drawing:
    model = OneModel(findings, exhibit.models[0])
    figure, axes = new_figure(2.4, len(model.groups), min(len(model.groups), 2))
    for panel, (group, label) in zip(axes, model.groups.items(), strict=True):
        for position, series in enumerate(("treated", "untreated")):
            points = model.points("propensity", group, series)
            x = np.array([point.x for point in points], float) + (position - 0.5) * 0.022
            heights, face = [point.y for point in points], "white" if position else COLOURS[0]
            panel.bar(
                x,
                heights,
                0.02,
                label=shown(say("Untreated") if position else say("Treated")),
                color=face,
                edgecolor=COLOURS[position],
                hatch="////" * position,
            )
        panel.set(
            title=label, xlabel=shown(say("Propensity score")), ylabel=shown(say("Share of the group")), xlim=(0, 1)
        )
    add_legend(figure, axes)
    notes = [*model.notes(), say("Before trimming. An effect is credible only where both groups have rows.")]
    return Drawing(figure, model.title(say("overlap of the propensity scores")), notes, model.synthetic)
