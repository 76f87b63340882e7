"""Local polynomials with robust bias correction (Calonico, Cattaneo and Titiunik 2014).

Covariates enter with one slope for both sides (Calonico, Cattaneo, Farrell and Titiunik 2019).
"""

from dataclasses import replace

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.phrases import say
from restudy.base.wording import listing
from restudy.data.panel import Panel
from restudy.estimators.core.cautions import Caution, reworded
from restudy.estimators.core.footing import resting_on
from restudy.estimators.core.inference import Coefficients, Fit
from restudy.estimators.core.information import few_clusters, thin_cautions
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.rd.bandwidth import (
    FEWEST_VALUES,
    Choice,
    has_mass_points,
    ik_bandwidth,
    require_values,
    rows_inside,
    selected_bandwidths,
)
from restudy.estimators.rd.design import Design, build_design, require_jump
from restudy.estimators.rd.discreteness import with_discreteness_note
from restudy.estimators.rd.effect import DiscontinuityState, Effect, discontinuity_fit, first_stage_strength
from restudy.estimators.rd.options import LOCAL_TERMS, SELECTORS, Discontinuity, Local, MeanEffect
from restudy.estimators.rd.sides import Polynomial, Side, covariate_adjustment
from restudy.estimators.rd.widths import each_side, scaled, width_statistics

FEW_ROWS = 20

_VARIANCES = {
    "nn": say("use nearest-neighbour residuals"),
    "hc0": say("are robust to heteroskedasticity (HC0)"),
    "robust": say("are robust to heteroskedasticity (HC1)"),
    "hc2": say("are robust to heteroskedasticity (HC2)"),
    "hc3": say("are robust to heteroskedasticity (HC3)"),
}


def fit_local(panel: Panel, options: Local) -> Fit:
    design, opening = build_design(panel, options, is_clustered(panel, options))
    sides = split_sides(design, options)
    # The widest first, so that the others reuse its residuals.
    sweep = {
        width: _estimate(design, sides, options, Choice(width, width / (options.rho or 1)))
        for width in sorted(options.bandwidths)[::-1]
    }
    effect = _with_chosen_bandwidths(design, sides, options)
    state = DiscontinuityState(design, effect, local_effect)
    opening += Result(statistic_rows=(Statistic("n_obs", len(design.rows)),))
    fit = discontinuity_fit(state, options, opening, dict(sorted(sweep.items())))
    return with_discreteness_note(fit, design, effect.bandwidth, options)


def local_effect(design: Design, options: MeanEffect) -> Effect:
    return _with_chosen_bandwidths(design, split_sides(design, options), options)


def is_clustered(panel: Panel, options: Discontinuity) -> bool:
    """By default, only where a cluster is named or people recur."""
    return bool(options.cluster) or options.vcov in ("cluster", "nncluster") or panel.units.count < len(panel)


def split_sides(design: Design, options: Discontinuity) -> list[Side]:
    variance = options.vcov if options.vcov in _VARIANCES else "nn"
    if design.clusters:
        variance = "nncluster" if options.vcov == "nncluster" else "cluster"
    return [Side(design, direction, variance) for direction in (-1, 1)]


def chosen_bandwidths(design: Design, sides: list[Side], options: Discontinuity) -> Choice:
    """With what a reader should know of the choice."""
    notes = []
    if options.bandwidth in SELECTORS:
        choice = selected_bandwidths(design, sides, options)
        if has_mass_points(sides):
            handling = say("Pilot bandwidths were made to hold {} a side.", FEWEST_VALUES)
            notes.append(
                say(
                    "{} has mass points: {:,} distinct values on the left and {:,} on the right. ",
                    design.running,
                    len(sides[0].starts),
                    len(sides[1].starts),
                )
                + (handling if options.mass_points == "adjust" else say("The choice of bandwidth ignores that."))
            )
    elif isinstance(options.bandwidth, float | tuple):
        choice = Choice(options.bandwidth, options.bandwidth)
    else:
        choice = Choice(width := ik_bandwidth(design, sides, options.kernel), width)
        if design.treatment or design.covariates or design.weights is not None:
            notes.append(
                say("The Imbens-Kalyanaraman bandwidth is that of the outcome alone, with no weights or covariates.")
            )
    if isinstance(options, Local) and (given := options.bias_bandwidth):
        choice = replace(choice, bias_width=given)
    elif isinstance(options, Local) and options.rho:
        choice = replace(choice, bias_width=scaled(choice.width, 1 / options.rho))
    return replace(choice, notes=tuple(notes))


def _with_chosen_bandwidths(design: Design, sides: list[Side], options: MeanEffect) -> Effect:
    if design.treatment:
        require_jump(design, np.inf, [design.treatment.values[side.rows] for side in sides], options.is_kink)
    return _estimate(design, sides, options, chosen_bandwidths(design, sides, options))


def _estimate(design: Design, sides: list[Side], options: MeanEffect, choice: Choice) -> Effect:
    order, kernel, width, bias_width = options.order, options.kernel, choice.width, choice.bias_width
    require_values(design, sides, order, width, kernel, "of the estimate")
    require_values(design, sides, order + 1, bias_width, kernel, "of its bias correction")
    near, far = [], []
    for side, own, of_bias in zip(sides, each_side(width), each_side(bias_width), strict=True):
        span = side.inside(max(own, of_bias), kernel)
        near.append(Polynomial.fit(side, order, own, kernel, span))
        far.append(Polynomial.fit(side, order + 1, of_bias, kernel, span))
    adjusted, notes = net_of_covariates(design, near)
    left, right = (_limits(*fits, adjusted, options.derivative) for fits in zip(near, far, strict=True))
    jumps, covariances = design.sign * (right[0] - left[0]), left[1] + right[1]

    inside = rows_inside(sides, width, kernel)
    notes += thinness_notes(design, near, inside, options) + [high_order_warning(order)] * (order > 2)
    details = Result(
        variance=_describe(sides[0].variance, options, design),
        statistic_rows=(*width_statistics("bandwidth", width), *width_statistics("bias_bandwidth", bias_width)),
        notes=(*choice.notes, *notes),
    )
    details += window_sizes(design, sides, inside) + resting_on(lambda: design.footings(width))
    others = {}
    main = _terms(jumps[:, 0], covariances[:, 0, 0])
    if design.treatment:
        take_up = [design.treatment.values[side.rows[:rows]] for side, rows in zip(sides, inside, strict=True)]
        require_jump(design, jumps[0, 1] * near[0].unit ** options.derivative, take_up, options.is_kink)
        others = {
            f"first_stage:{design.treatment.name}": _terms(jumps[:, 1], covariances[:, 1, 1]),
            "reduced_form": main,
        }
        ratio = jumps[0, 0] / jumps[0, 1]
        slope = np.array([1, -ratio]) / jumps[0, 1]
        main = _terms(ratio + (jumps - jumps[0]) @ slope, covariances @ slope @ slope)
        details += first_stage_strength(design, jumps[1], covariances[1], "robust", None)
    conventional, _, robust = main.rows()
    summary = replace(robust, estimate=conventional.estimate)
    return Effect(main, summary, details, width, bias_width, others, choice.on_a_row)


def net_of_covariates(design: Design, fits: list[Polynomial]) -> tuple[Floats, list[str]]:
    """(responses, k) loadings on the sides' variables, and a note of the covariates that they leave out."""
    responses = 1 + (design.treatment is not None)
    if not design.covariates:
        return np.eye(responses), []
    adjusted, used = covariate_adjustment(_pooled_products(fits, responses), responses)
    lost = [one.name for position, one in enumerate(design.covariates, responses) if position not in used]
    return adjusted, [say("Dropped as constant or collinear within the bandwidth: {}.", listing(lost))] * bool(lost)


def high_order_warning(order: int) -> str:
    return say("A polynomial of order {} gives erratic estimates (Gelman and Imbens 2019). Prefer order 1 or 2.", order)


def _pooled_products(fits: list[Polynomial], responses: int) -> Floats:
    """Zero for a covariate of which the polynomials leave nothing but rounding error."""
    # A kernel has the same area whatever its bandwidth.
    products = fits[0].partial_products() + fits[1].partial_products() * (fits[0].bandwidth / fits[1].bandwidth)
    sizes = sum(fit.side.values[:, : fit.rows] ** 2 @ fit.weights for fit in fits)
    real = np.diag(products) > 1e-11 * sizes
    real[:responses] = True
    return products * np.outer(real, real)


def _limits(near: Polynomial, far: Polynomial, adjusted: Floats, derivative: int) -> tuple[Floats, Floats]:
    """The responses' levels or slopes at the cutoff, and their covariance: as fitted, then corrected for bias."""
    omitted, loadings, fitted = len(near.powers), near.loadings(derivative), near.coefficient(derivative)
    leakage = near.leakage(loadings)
    limits = np.array([fitted, fitted - leakage * far.coefficient(omitted)]) @ adjusted.T
    residuals = adjusted @ near.residuals()
    conventional = near.covariance(loadings, residuals)
    corrected = loadings - leakage * far.loadings(omitted)
    if near.side.uses_neighbours:
        return limits, np.array([conventional, near.covariance(corrected, residuals)])
    return limits, np.array([conventional, far.covariance(corrected, adjusted @ far.residuals())])


def thinness_notes(design: Design, fits: list[Polynomial], inside: list[int], options: MeanEffect) -> list[str]:
    if min(inside) < FEW_ROWS:
        return [
            Caution(say("Only {} rows lie within the bandwidth on one side, so the errors are rough.", min(inside)))
        ]
    if options.vcov == "none":
        return []
    loadings = np.concatenate([fit.side.direction * fit.loadings(options.derivative) for fit in fits])
    residuals = np.concatenate(
        [fit.side.values[0, : fit.rows] - fit.bread @ fit.cross[:, 0] @ fit.powers for fit in fits]
    )
    clusters = design.clusters and design.clusters.take(np.concatenate([fit.side.rows[: fit.rows] for fit in fits]))
    return [
        reworded(note, note, terms=[]) for note in thin_cautions([say("the effect")], [loadings], residuals, clusters)
    ]


def _terms(values: Floats, variances: Floats) -> Coefficients:
    """The three terms are ways to report one effect, so they have no covariance."""
    covariance = np.where(np.eye(3), variances[[0, 0, 1]], np.nan)
    return Coefficients(LOCAL_TERMS, ["regressor"] * 3, values[[0, 1, 1]], covariance)


def window_sizes(design: Design, sides: list[Side], inside: list[int]) -> Result:
    values = {"n_left": inside[0], "n_right": inside[1]}
    codes = [side.clusters[:rows] for side, rows in zip(sides, inside, strict=True) if side.clusters is not None]
    if codes:
        values["n_clusters"] = int(np.count_nonzero(np.bincount(np.concatenate(codes))))
    if design.panel.id:
        rows = np.concatenate([side.rows[:rows] for side, rows in zip(sides, inside, strict=True)])
        values["n_units"] = design.panel.units.take(design.rows[rows]).count
    statistics = tuple(Statistic(name, float(value)) for name, value in values.items())
    return Result(statistic_rows=statistics, notes=tuple(few_clusters(int(values.get("n_clusters", 0)))))


def _describe(variance: str, options: MeanEffect, design: Design) -> str:
    how = _VARIANCES.get(variance) or say("are clustered by {} on each side", options.cluster_column(design.panel.id))
    return say("Standard errors {}{}.", how, say(", with nearest-neighbour residuals") * (variance == "nncluster"))
