"""The tests of the running variable's density: both among a discontinuity's checks, and either as a model."""

from contextlib import suppress

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.data.panel import Panel, Selector
from restudy.diagnostics.rd.manipulation import Manipulation
from restudy.diagnostics.rd.mccrary import Histogram, bin_points, density_statistics, smoothed_points
from restudy.estimators.core.design import Column, Variables
from restudy.estimators.core.footing import EVERYTHING, Footing, resting_on
from restudy.estimators.core.inference import NO_VARIANCE, Coefficients, Fit, not_applicable
from restudy.estimators.core.result import Point, Result, Statistic
from restudy.estimators.rd.design import Design
from restudy.estimators.rd.options import Density, Discontinuity
from restudy.estimators.rd.rounding import rounding, settled

# How far the figures reach, in each method's bandwidths.
MCCRARY_REACH, LOCAL_REACH = 4, 3


def diagnose(fit: Fit, options: Discontinuity) -> Result:
    design: Design = fit.state.design
    try:
        result = density_statistics(Histogram.of(design.distance))
    except StudyError as error:
        result = not_applicable(say("density test"), error.args[0])
    try:
        local = Manipulation.of(design.in_order[1])
        result += local.statistics("cjm_test")
        result += resting_on(lambda: local.footings(design.panel, design.rows, design.distance))
    except StudyError as error:
        result += not_applicable(say("local polynomial density test"), error.args[0])
    if result.statistic_rows and (design.clusters or design.weights is not None):
        result += Result(notes=(say("The density test counts rows as independent and of equal weight."),))
    return result


def density_points(design: Design) -> list[Point]:
    """The histogram and both fits. `diagnose` has noted why any is absent."""
    points, origin = [], design.origin or 0
    with suppress(StudyError):
        histogram = Histogram.of(design.distance)
        reach = MCCRARY_REACH * histogram.bandwidth
        points += _mccrary_points(histogram, origin, reach)
        points += Manipulation.of(design.in_order[1]).points("cjm_fit", origin, reach)
    return points


def _mccrary_points(histogram: Histogram, origin: float, reach: float) -> list[Point]:
    """The left side's bins and fit, then the right's."""
    both = bin_points(histogram, origin, reach) + smoothed_points(histogram, origin, reach)
    return sorted(both, key=lambda point: point.series)


def fit_density(panel: Panel, options: Density) -> Fit:
    selector, running = Selector(panel), options.parsed.outcome
    variables = Variables([running], selector)
    variables.keep_complete()
    score, used = variables.numbers(running, selector.rows).values, np.flatnonzero(selector.rows)
    distance = settled(score - options.cutoff, rounding(selector.selected().frame, running.expression, score))
    try:
        jump, statistics, local = _test(distance, options)
    except StudyError as error:
        raise StudyError(
            f"No density test: {error}. {running.name} runs from {score.min():g} to {score.max():g}, with "
            f"{(distance < 0).sum():,} rows below {options.cutoff:g} and {(distance >= 0).sum():,} at or above it."
            + " Give a wider `bandwidth` or a lower `order`."
            * ("polynomial" in str(error))
        ) from None
    variance = say("Standard errors take the rows as independent.")
    if options.vcov == "none":
        jump, variance = Coefficients(jump.terms, jump.roles, jump.values, None), NO_VARIANCE
    rows = (Statistic("n_obs", len(score)), *[Statistic("n_units", panel.people(selector.rows))] * bool(panel.id))
    details = Result(variance=variance, statistic_rows=rows, notes=tuple(selector.notes), stages=tuple(selector.stages))
    sides = [Column(name, rows.astype(float)) for name, rows in (("left", distance < 0), ("right", distance >= 0))]
    details += resting_on(lambda: [Footing(panel, used, sides, also=EVERYTHING)])
    if local:
        details += resting_on(lambda: local.footings(panel, used, distance, "jump", "density_test", "density_fit"))
    details += Result(sample=panel.frame.index[selector.rows])
    return Fit(jump, details + statistics, state=(distance, local))


def _test(distance: Floats, options: Density) -> tuple[Coefficients, Result, Manipulation | None]:
    if (distance >= 0).all() or (distance < 0).all():
        raise StudyError("one side of the cutoff is empty")
    if options.method == "mccrary":
        histogram = Histogram.of(distance)
        return histogram.log_jump(), density_statistics(histogram), None
    kernel = options.kernel or "triangular"
    local = Manipulation.of(
        np.sort(distance), options.order or 2, kernel, options.bandwidth, options.mass_points != "off"
    )
    return local.jump(), local.statistics("density_test"), local


def curves(fit: Fit, options: Density) -> Result:
    (distance, local), origin = fit.state, options.cutoff
    if local is None:
        histogram = Histogram.of(distance)
        reach = MCCRARY_REACH * histogram.bandwidth
        return Result(points=tuple(_mccrary_points(histogram, origin, reach)))
    reach = LOCAL_REACH * max(local.widths)
    points = local.points("density_fit", origin, reach)
    with suppress(StudyError):
        points += bin_points(Histogram.of(distance), origin, reach)
    return Result(points=tuple(points))
