"""The event study: effects by time since a treatment, for one model or several."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from restudy.base.phrases import say
from restudy.report.content.findings import Findings
from restudy.report.content.numbers import p_value
from restudy.report.content.one_model import OneModel, shared_groups
from restudy.report.figures.style import (
    GREY,
    Drawing,
    add_legend,
    new_figure,
    plain_label,
    series_style,
    shown,
    wrapped,
)
from restudy.study.exhibits import EventPlot


def event_plot(findings: Findings, exhibit: EventPlot) -> Drawing:
    models, labels = [OneModel(findings, name) for name in exhibit.models], findings.series_labels(exhibit.models)
    groups = shared_groups(models)
    figure, axes = new_figure(3.0, len(groups), min(len(groups), 2), sharey=True)
    for panel, (group, title) in zip(axes, groups.items(), strict=True):
        for position, model in enumerate(models):
            label = plain_label(labels[model.name]) if len(models) > 1 else shown(say("Estimate"))
            _effects(panel, model, group, position, (position + 0.5 - len(models) / 2) * 0.6 / len(models), label)
        panel.axhline(0, color=GREY, linewidth=0.7, zorder=0)
        panel.axvline(-0.5, color=GREY, linewidth=0.7, linestyle=":", zorder=0)
        panel.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
        panel.set(title=title, xlabel=shown(say("Periods since the treatment began")))
    axes[0].set_ylabel(wrapped(outcomes := findings.outcomes(exhibit.models), 38))
    add_legend(figure, axes)
    notes = [
        say("Thick bars are 95% intervals for each period. Thin ones are a uniform band, which holds in all at once.")
    ]
    for model in models:
        opening = say("{}: ", labels[model.name]) * (len(models) > 1)
        notes += [opening + note for note in (*model.notes(), *_reading(model))]
    notes += dict.fromkeys(note for model in models for note in model.cautions("uniform_band", "earlier_trends"))
    title = models[0].title(say("event study")) if len(models) == 1 else say("{}: event study", outcomes)
    return Drawing(figure, title, notes, any(model.synthetic for model in models))


def _effects(panel: Axes, model: OneModel, group: str, position: int, shift: float, label: str) -> None:
    rows = [row for row in model.result.estimate_rows if (row.equation, row.group) == ("event", group)]
    x, y, low, high = (
        np.array([getattr(row, key) for row in rows], float) for key in ("term", "estimate", "ci_low", "ci_high")
    )
    band = np.array([[one.x, one.low, one.high] for one in model.points("uniform_band", group)], float).reshape(-1, 3)
    style = series_style(position)
    panel.vlines(band[:, 0] + shift, band[:, 1], band[:, 2], color=style["color"], linewidth=0.7)
    panel.vlines(x + shift, low, high, color=style["color"], linewidth=2.4, alpha=0.55)
    panel.plot(x + shift, y, style["marker"], color=style["color"], label=label)


def _reading(model: OneModel) -> list[str]:
    test = model.result.statistic("earlier_trends")
    if not test or test.p_value is None:
        return []
    finding = say("differ from zero") if test.p_value < 0.05 else say("do not differ from zero")
    return [say("The effects before the treatment {} (p: {}).", finding, p_value(test.p_value))]
