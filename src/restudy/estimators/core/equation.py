"""A linear equation's columns on its estimation sample, before any panel transform."""

from dataclasses import dataclass, replace

from restudy.base.arrays import Floats, Groups, Integers, Mask
from restudy.data.panel import Panel, Selector
from restudy.estimators.core.design import Column, Variables, intercept
from restudy.estimators.core.options import ModelOptions
from restudy.language.evaluate import column


@dataclass(frozen=True)
class Equation:
    """`rows` locates the sample in `panel`, and `clusters` is None unless errors are clustered."""

    outcome: Column
    exogenous: list[Column]
    endogenous: list[Column]
    instruments: list[Column]
    weights: Floats | None
    units: Groups
    clusters: Groups | None
    panel: Panel
    rows: Integers

    def with_exogenous(self, columns: list[Column]) -> "Equation":
        return replace(self, exogenous=self.exogenous + columns)

    def take(self, rows: Mask) -> "Equation":
        return Equation(
            self.outcome.take(rows),
            [column.take(rows) for column in self.exogenous],
            [column.take(rows) for column in self.endogenous],
            [column.take(rows) for column in self.instruments],
            None if self.weights is None else self.weights[rows],
            self.units.take(rows),
            self.clusters and self.clusters.take(rows),
            self.panel,
            self.rows[rows],
        )


def build_equation(
    variables: Variables, options: ModelOptions, weights: Floats | None, min_periods: int, within: bool = False
) -> Equation:
    """Narrows the variables' selector to the usable rows, and expands the formula on them."""
    selector, formula = variables.selector, options.parsed
    panel = selector.panel
    variables.keep_complete()
    cluster = options.cluster_column(panel.id)
    if cluster:
        selector.keep(f"Known cluster ({cluster})", column(panel.frame, cluster).notna().to_numpy())
    _keep_repeated(selector, min_periods, within)
    rows = selector.rows
    constant = [()] if formula.intercept or within else []
    included = [*constant, *formula.exogenous]
    return Equation(
        outcome=variables.numbers(formula.outcome, rows),
        exogenous=([intercept(int(rows.sum()))] if formula.intercept and not within else [])
        + variables.expand(formula.exogenous, rows, [*constant, *formula.endogenous]),
        endogenous=variables.expand(formula.endogenous, rows, included),
        instruments=variables.expand(formula.instruments, rows, included),
        weights=None if weights is None else weights[rows] / weights[rows].mean(),
        units=panel.units.take(rows),
        clusters=Groups.of(panel.frame[cluster][rows]) if cluster else None,
        panel=panel,
        rows=rows.nonzero()[0],
    )


def _keep_repeated(selector: Selector, min_periods: int, within: bool) -> None:
    if min_periods > 1:
        selector.keep_repeated(min_periods)
    elif within:
        before = int(selector.rows.sum())
        selector.keep_repeated(2)
        if singletons := before - int(selector.rows.sum()):
            selector.notes.append(
                f"Singletons dropped: {singletons:,}. A person seen once says nothing under fixed effects."
            )
