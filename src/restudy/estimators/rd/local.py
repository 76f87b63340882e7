"""Local polynomials with robust bias correction (Calonico, Cattaneo and Titiunik 2014).

Covariates enter with one slope for both sides (Calonico, Cattaneo, Farrell and Titiunik 2019).
"""

from dataclasses import replace

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.wording import listing
from restudy.data.panel import Panel
from restudy.estimators.core.cautions import Caution, reworded
from restudy.estimators.core.footing import resting_on
from restudy.estimators.core.inference import Coefficients, Fit
from restudy.estimators.core.information import few_clusters, thin_cautions
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.rd.bandwidth import FEWEST_VALUES, has_mass_points, ik_bandwidth, mse_bandwidths, require_values
from restudy.estimators.rd.design import Design, build_design, require_jump
from restudy.estimators.rd.effect import DiscontinuityState, Effect, discontinuity_fit, first_stage_strength
from restudy.estimators.rd.options import LOCAL_TERMS, Discontinuity, MeanEffect
from restudy.estimators.rd.sides import Polynomial, Side, covariate_adjustment

FEW_ROWS = 20

_VARIANCES = {
    "nn": "use nearest-neighbour residuals",
    "hc0": "are robust to heteroskedasticity (HC0)",
    "robust": "are robust to heteroskedasticity (HC1)",
    "hc2": "are robust to heteroskedasticity (HC2)",
    "hc3": "are robust to heteroskedasticity (HC3)",
}


def fit_local(panel: Panel, options: MeanEffect) -> Fit:
    design, opening = build_design(panel, options, is_clustered(panel, options))
    sides = split_sides(design, options)
    # The widest first, so that the others reuse its residuals.
    sweep = {width: _estimate(design, sides, options, width, width) for width in sorted(options.bandwidths)[::-1]}
    effect = _with_chosen_bandwidths(design, sides, options)
    state = DiscontinuityState(design, effect, local_effect)
    return discontinuity_fit(
        state,
        options,
        opening + Result(statistic_rows=(Statistic("n_obs", len(design.rows)),)),
        dict(sorted(sweep.items())),
    )


def local_effect(design: Design, options: MeanEffect) -> Effect:
    return _with_chosen_bandwidths(design, split_sides(design, options), options)


def is_clustered(panel: Panel, options: Discontinuity) -> bool:
    """By default, only where a cluster is named or people recur."""
    return bool(options.cluster) or options.vcov == "cluster" or panel.units.count < len(panel)


def split_sides(design: Design, options: Discontinuity) -> list[Side]:
    variance = "cluster" if design.clusters else options.vcov if options.vcov in _VARIANCES else "nn"
    return [Side(design, direction, variance) for direction in (-1, 1)]


def chosen_bandwidths(design: Design, sides: list[Side], options: Discontinuity) -> tuple[float, float, list[str]]:
    """Of the estimate and of its bias, with what a reader should know of the choice."""
    notes = []
    if options.bandwidth == "mse":
        if has_mass_points(sides):
            notes.append(
                f"{design.running} has mass points: {len(sides[0].starts):,} distinct values on the left and "
                f"{len(sides[1].starts):,} on the right. Pilot bandwidths were made to hold {FEWEST_VALUES} a side."
            )
        return *mse_bandwidths(design, sides, options.order, options.kernel), notes
    if options.bandwidth == "ik" and (design.treatment or design.covariates or design.weights is not None):
        notes.append("The Imbens-Kalyanaraman bandwidth is that of the outcome alone, with no weights or covariates.")
    width = options.bandwidth if isinstance(options.bandwidth, float) else ik_bandwidth(design, sides, options.kernel)
    return width, getattr(options, "bias_bandwidth", None) or width, notes


def _with_chosen_bandwidths(design: Design, sides: list[Side], options: MeanEffect) -> Effect:
    if design.treatment:
        require_jump(design, np.inf, [design.treatment.values[side.rows] for side in sides])
    width, bias_width, notes = chosen_bandwidths(design, sides, options)
    effect = _estimate(design, sides, options, width, bias_width)
    return replace(effect, details=Result(notes=tuple(notes)) + effect.details)


def _estimate(design: Design, sides: list[Side], options: MeanEffect, width: float, bias_width: float) -> Effect:
    order, kernel = options.order, options.kernel
    require_values(design, sides, order, [width] * 2, kernel, "of the estimate")
    require_values(design, sides, order + 1, [bias_width] * 2, kernel, "of its bias correction")
    spans = [side.inside(max(width, bias_width), kernel) for side in sides]
    near = [Polynomial.fit(side, order, width, kernel, rows) for side, rows in zip(sides, spans, strict=True)]
    far = [Polynomial.fit(side, order + 1, bias_width, kernel, rows) for side, rows in zip(sides, spans, strict=True)]
    responses, notes = 1 + (design.treatment is not None), []
    adjusted = np.eye(responses)
    if design.covariates:
        adjusted, used = covariate_adjustment(_pooled_products(near), responses)
        if lost := [one.name for position, one in enumerate(design.covariates, responses) if position not in used]:
            notes.append(f"Dropped as constant or collinear within the bandwidth: {listing(lost)}.")
    left, right = (_limits(*fits, adjusted) for fits in zip(near, far, strict=True))
    jumps, covariances = design.sign * (right[0] - left[0]), left[1] + right[1]

    inside = [side.inside(width, kernel) for side in sides]
    if min(inside) < FEW_ROWS:
        notes.append(Caution(f"Only {min(inside)} rows lie within the bandwidth on one side, so the errors are rough."))
    elif options.vcov != "none":
        notes += _thin_cautions(design, near)
    if order > 2:
        notes.append(high_order_warning(order))
    details = Result(variance=_describe(sides[0].variance, options, design), notes=tuple(notes))
    details += _statistics(design, sides, inside, width, bias_width) + resting_on(lambda: design.footings(width))
    others = {}
    main = _terms(jumps[:, 0], covariances[:, 0, 0])
    if design.treatment:
        take_up = [design.treatment.values[side.rows[:rows]] for side, rows in zip(sides, inside, strict=True)]
        require_jump(design, jumps[0, 1], take_up)
        others = {
            f"first_stage:{design.treatment.name}": _terms(jumps[:, 1], covariances[:, 1, 1]),
            "reduced_form": main,
        }
        ratio = jumps[0, 0] / jumps[0, 1]
        slope = np.array([1, -ratio]) / jumps[0, 1]
        main = _terms(ratio + (jumps - jumps[0]) @ slope, covariances @ slope @ slope)
        details += first_stage_strength(design, jumps[1], covariances[1], "robust", None)
    conventional, _, robust = main.rows()
    return Effect(main, replace(robust, estimate=conventional.estimate), details, width, bias_width, others)


def high_order_warning(order: int) -> str:
    return f"A polynomial of order {order} gives erratic estimates (Gelman and Imbens 2019). Prefer order 1 or 2."


def _pooled_products(fits: list[Polynomial]) -> Floats:
    """Zero for a covariate of which the polynomials leave nothing but rounding error."""
    products = fits[0].partial_products() + fits[1].partial_products()
    sizes = sum(fit.side.values[:, : fit.rows] ** 2 @ fit.weights for fit in fits)
    real = np.diag(products) > 1e-11 * sizes
    return products * np.outer(real, real)


def _limits(near: Polynomial, far: Polynomial, adjusted: Floats) -> tuple[Floats, Floats]:
    """The responses' limits at the cutoff and their covariance: first as fitted, then corrected for bias."""
    omitted, loadings = len(near.powers), near.loadings(0)
    leakage = near.leakage(loadings)
    limits = np.array([near.coefficient(0), near.coefficient(0) - leakage * far.coefficient(omitted)]) @ adjusted.T
    residuals = adjusted @ near.residuals()
    conventional = near.covariance(loadings, residuals)
    if near.side.variance != "nn":
        residuals = adjusted @ far.residuals()
    return limits, np.array([conventional, far.covariance(loadings - leakage * far.loadings(omitted), residuals)])


def _thin_cautions(design: Design, fits: list[Polynomial]) -> list[str]:
    loadings = np.concatenate([fit.side.direction * fit.loadings(0) for fit in fits])
    residuals = np.concatenate(
        [fit.side.values[0, : fit.rows] - fit.bread @ fit.cross[:, 0] @ fit.powers for fit in fits]
    )
    clusters = design.clusters and design.clusters.take(np.concatenate([fit.side.rows[: fit.rows] for fit in fits]))
    return [reworded(note, note, terms=[]) for note in thin_cautions(["the effect"], [loadings], residuals, clusters)]


def _terms(values: Floats, variances: Floats) -> Coefficients:
    """The three terms are ways to report one effect, so they have no covariance."""
    covariance = np.where(np.eye(3), variances[[0, 0, 1]], np.nan)
    return Coefficients(LOCAL_TERMS, ["regressor"] * 3, values[[0, 1, 1]], covariance)


def _statistics(design: Design, sides: list[Side], inside: list[int], width: float, bias_width: float) -> Result:
    values = {"bandwidth": width, "bias_bandwidth": bias_width, "n_left": inside[0], "n_right": inside[1]}
    codes = [side.clusters[:rows] for side, rows in zip(sides, inside, strict=True) if side.clusters is not None]
    if codes:
        values["n_clusters"] = int(np.count_nonzero(np.bincount(np.concatenate(codes))))
    if design.panel.id:
        rows = np.concatenate([side.rows[:rows] for side, rows in zip(sides, inside, strict=True)])
        values["n_units"] = design.panel.units.take(design.rows[rows]).count
    statistics = tuple(Statistic(name, float(value)) for name, value in values.items())
    return Result(statistic_rows=statistics, notes=tuple(few_clusters(int(values.get("n_clusters", 0)))))


def _describe(variance: str, options: MeanEffect, design: Design) -> str:
    how = _VARIANCES.get(variance) or f"are clustered by {options.cluster_column(design.panel.id)} on each side"
    return f"Standard errors {how}."
