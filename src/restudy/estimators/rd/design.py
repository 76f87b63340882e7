"""A discontinuity's variables on its usable rows, with the running variable centred on the cutoff."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from restudy.base.arrays import Floats, Groups, Integers, Mask, ascending
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count
from restudy.data.panel import Panel, Selector
from restudy.estimators.core.design import Column, Variables, keep_weighted
from restudy.estimators.core.footing import EVERYTHING, Footing, outcome_mean
from restudy.estimators.core.inference import Coefficients
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.rd.cutoffs import centred
from restudy.estimators.rd.options import Discontinuity
from restudy.estimators.rd.rounding import near_miss_notes
from restudy.estimators.rd.widths import Widths
from restudy.language.evaluate import column
from restudy.language.expression import parse_expression
from restudy.language.formula import Factor


@dataclass(frozen=True)
class Design:
    """Rows with a `distance` of zero or more are on the right. `sign` is 1 if that side is the treated one.

    `rows` locates the sample in `panel`, and `origin` is the cutoff when all rows share one.
    """

    distance: Floats
    outcome: Column
    treatment: Column | None
    covariates: list[Column]
    weights: Floats | None
    clusters: Groups | None
    sign: int
    panel: Panel
    rows: Integers
    running: str
    origin: float | None = None
    rounding: float = 0.0
    cutoffs: dict[str, Coefficients] = field(default_factory=dict)

    @cached_property
    def right(self) -> Mask:
        return self.distance >= 0

    @cached_property
    def in_order(self) -> tuple[Integers, Floats]:
        """The rows from left to right, and their distances."""
        return ascending(self.distance)

    @property
    def columns(self) -> list[Column]:
        return [self.outcome, *filter(None, [self.treatment]), *self.covariates]

    @cached_property
    def centres(self) -> Floats:
        """A usual value of each column. A wild row far from the cutoff would move a mean."""
        return np.array([np.median(one.values[:: len(one.values) // 1_000 | 1]) for one in self.columns])

    @property
    def crossing(self) -> Mask:
        return self.right if self.sign > 0 else ~self.right

    def reach(self, width: Widths | None) -> Floats | float:
        """Each row's bandwidth."""
        return np.where(self.right, width[1], width[0]) if isinstance(width, tuple) else width or np.inf

    def slack(self, width: Floats | float) -> Floats | float:
        """On a grid, both ends of a window are in it or neither is, whatever rounding did to them."""
        return np.minimum(2 * self.rounding, 1e-3 * width)

    def take(self, rows: Mask) -> "Design":
        return replace(
            self,
            distance=self.distance[rows],
            outcome=self.outcome.take(rows),
            treatment=self.treatment and self.treatment.take(rows),
            covariates=[covariate.take(rows) for covariate in self.covariates],
            weights=None if self.weights is None else self.weights[rows],
            clusters=self.clusters and self.clusters.take(rows),
            rows=self.rows[rows],
        )

    def describe(self) -> str:
        """The counts and the range, for error messages."""
        shift, right = self.origin or 0, int(self.right.sum())
        name, cutoff = (
            (self.running, f"{shift:g}") if self.origin is not None else (f"{self.running} less its cutoff", "0")
        )
        low, high = (self.distance.min() + shift, self.distance.max() + shift) if len(self.rows) else (shift, shift)
        return (
            f"{name} runs from {low:g} to {high:g}, with {count(len(self.rows) - right, 'row')} below the cutoff "
            f"of {cutoff} and {right:,} at or above it."
        )

    def require_values(self, window: Mask, needed: int, where: str) -> None:
        """Refuses a window in which a side has fewer than `needed` distinct values."""
        sides = [self.distance[window & side] for side in (~self.right, self.right)]
        distinct = [len(np.unique(side[:2_000])) >= needed or len(np.unique(side)) >= needed for side in sides]
        if not all(distinct):
            raise too_few_values(self, sides, needed, where)

    def footings(self, width: Widths | None) -> Iterator[Footing]:
        """Any estimate is a difference between the sides."""
        near = self.take(np.abs(self.distance) < self.reach(width))
        sides = [Column(name, rows.astype(float)) for name, rows in (("left", ~near.right), ("right", near.right))]
        yield Footing(near.panel, near.rows, sides, near.weights, near.outcome.values, also=EVERYTHING)

    def sizes(self, counted: Mask | None = None) -> Result:
        design = self if counted is None else self.take(counted)
        statistics = [Statistic("n_obs", len(design.rows))]
        if self.panel.id:
            statistics.append(Statistic("n_units", self.panel.units.take(design.rows).count))
        mean = outcome_mean(design.panel, design.rows, design.outcome.values, design.weights)
        return Result(statistic_rows=tuple(statistics)) + mean


def too_few_values(design: Design, sides: list[Floats], needed: int, where: str) -> StudyError:
    left, right = (f"{len(np.unique(side)):,} in {count(len(side), 'row')}" for side in sides)
    return StudyError(
        f"Too few distinct values of {design.running} {where}: each side needs {needed}, and there are {left} on the "
        f"left and {right} on the right. {design.describe()} Give a wider `bandwidth` or a lower `order`."
    )


def build_design(panel: Panel, options: Discontinuity, clustered: bool) -> tuple[Design, Result]:
    """The design, and what became of the rows that it leaves out."""
    selector, formula = Selector(panel), options.parsed
    weights = keep_weighted(selector, options.weights)
    written = None if options.searches or isinstance(options.cutoff, dict) else options.cutoff
    texts = [options.running, options.treatment, written, options.cutoff_on or (options.searches and options.treatment)]
    running, treatment, cutoff, jumping = (factor_of(text) if text else None for text in texts)
    assert running is not None
    variables = Variables([*formula.factors, *filter(None, (running, treatment, cutoff, jumping))], selector)
    # Before rows with no outcome are dropped: they too tell where a cutoff lies.
    distance, rounding, origin, cutoffs = centred(variables, options, running, cutoff, jumping, weights)
    variables.keep_complete()
    selector.keep(say("In a group with a cutoff"), ~np.isnan(distance))
    cluster = options.cluster_column(panel.id) if clustered else None
    if cluster:
        selector.keep(say("Known cluster ({})", cluster), column(panel.frame, cluster).notna().to_numpy())
    rows = selector.rows
    design = Design(
        distance=distance[rows],
        outcome=variables.numbers(formula.outcome, rows),
        treatment=variables.numbers(treatment, rows) if treatment else None,
        covariates=variables.expand(formula.exogenous, rows, [()]),
        weights=None if weights is None else weights[rows] / weights[rows].mean(),
        clusters=Groups.of(panel.frame[cluster][rows]) if cluster else None,
        sign=1 if options.treated == "above" else -1,
        panel=panel,
        rows=rows.nonzero()[0],
        running=running.name,
        origin=origin,
        rounding=rounding,
        cutoffs=cutoffs,
    )
    if design.right.all() or not design.right.any():
        raise StudyError(f"One side of the cutoff is empty. {design.describe()} Check `cutoff` and the sample.")
    selector.notes += near_miss_notes(design.distance)
    if options.draws and isinstance(options.bandwidth, str):
        selector.notes.append(
            say(
                "Each draw chooses its own bandwidth. Repeated rows narrow it, so the standard errors tend to be "
                "too large."
            )
        )
    if options.searches and not options.draws and options.vcov != "none":
        selector.notes.append(
            say("The standard errors take the cutoffs as known. `vcov: bootstrap` repeats the search.")
        )
    return design, Result(notes=tuple(selector.notes), stages=tuple(selector.stages))


def check(panel: Panel, options: Discontinuity) -> None:
    build_design(panel, options, clustered=False)


def factor_of(text: str) -> Factor:
    expression = parse_expression(text)
    return Factor(expression.text, expression)


def require_jump(design: Design, jump: float, take_up: list[Floats], kink: bool = False) -> None:
    """`take_up` holds the treatment of each side's rows in the window. A kink's `jump` is over one bandwidth."""
    spread = float(np.ptp(np.concatenate(take_up)))
    if spread == 0 or abs(jump) < 1e-9 * spread:
        assert design.treatment is not None
        left, right = (f"{side.mean():g} in {count(len(side), 'row')}" for side in take_up)
        raise StudyError(
            f"The treatment '{design.treatment.name}' does not {'change slope' if kink else 'jump'} at the cutoff: "
            f"within the bandwidth it averages {left} on the left and {right} on the right. {design.describe()} "
            "Check `treatment` and `cutoff`."
        )
