"""Data-driven bandwidths."""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.estimators.rd.design import Design, too_few_values
from restudy.estimators.rd.options import Discontinuity, Kernel
from restudy.estimators.rd.sides import Polynomial, Side, covariate_adjustment
from restudy.estimators.rd.widths import Widths, each_side, scaled, within

# The rule of thumb for a kernel density, and Imbens and Kalyanaraman's constant for a boundary.
_PILOT = {"triangular": 2.576, "uniform": 1.843, "epanechnikov": 2.34}
_BOUNDARY = {"triangular": 3.4375, "uniform": 2.7019, "epanechnikov": 3.1999}
MASS_SHARE = 0.2
FEWEST_VALUES = 10
# Widens a bandwidth that ends on a row, so that the row keeps a weight.
_JUST_PAST = 1 + 1.5e-8
_CHOOSING = "that choosing the bandwidth needs"


@dataclass(frozen=True)
class Choice:
    """The bandwidths of the estimate and of its bias. `on_a_row` if they give away the place of a single row."""

    width: Widths
    bias_width: Widths
    on_a_row: bool = False
    notes: tuple[str, ...] = ()


def has_mass_points(sides: list[Side]) -> bool:
    return any(1 - len(side.starts) / len(side.distance) >= MASS_SHARE for side in sides)


def checked_fits(
    design: Design, sides: list[Side], order: int, width: Widths, kernel: Kernel, purpose: str
) -> list[Polynomial]:
    """One fit a side."""
    require_values(design, sides, order, width, kernel, purpose)
    return [Polynomial.fit(side, order, own, kernel) for side, own in zip(sides, each_side(width), strict=True)]


def rows_inside(sides: list[Side], width: Widths, kernel: Kernel) -> list[int]:
    return [side.inside(own, kernel) for side, own in zip(sides, each_side(width), strict=True)]


def require_values(design: Design, sides: list[Side], order: int, width: Widths, kernel: Kernel, purpose: str) -> None:
    windows = [side.distance[:rows] for side, rows in zip(sides, rows_inside(sides, width, kernel), strict=True)]
    if any(
        side.distinct(len(rows)) <= order or len(rows) <= order + 1 for side, rows in zip(sides, windows, strict=True)
    ):
        where = f"{within(width)}, for the polynomial of order {order} {purpose}"
        raise too_few_values(design, windows, order + 1 + (min(map(len, windows)) == order + 1), where)


def selected_bandwidths(design: Design, sides: list[Side], options: Discontinuity) -> Choice:
    """By one of rdrobust's selectors (Calonico, Cattaneo, Farrell and Titiunik 2017, 2019)."""
    selector = str(options.bandwidth)
    rule, pilot = selector[3:] or "rd", _Pilot.of(design, sides, options)
    targets = {"comb1": ("rd", "sum"), "comb2": ("rd", "sum", "two")}.get(rule, (rule,))
    found = np.array([pilot.bandwidths(target) for target in targets])
    chosen = found.min(axis=0) if rule == "comb1" else np.median(found, axis=0)
    width, bias_width = ((left, right) if "two" in targets else left for left, right in chosen.tolist())
    if selector.startswith("cer"):
        # The rate that minimizes the robust interval's coverage error (Calonico, Cattaneo and Farrell 2020).
        order = options.order
        units = sum(len(side.rows if side.clusters is None else np.unique(side.clusters)) for side in sides)
        width = scaled(width, units ** (-order / ((3 + order) * (3 + 2 * order))))
    return Choice(width, bias_width, on_a_row=bool(np.isin(chosen, [side.distance[-1] for side in sides]).any()))


@dataclass(frozen=True)
class _Pilot:
    """Variances are estimated within `width`. `narrowest` holds enough distinct values on each side."""

    design: Design
    sides: list[Side]
    options: Discontinuity
    width: float
    narrowest: Floats

    @classmethod
    def of(cls, design: Design, sides: list[Side], options: Discontinuity) -> "_Pilot":
        adjusts, narrowest = options.mass_points == "adjust", np.zeros(2)
        if adjusts and has_mass_points(sides):
            narrowest = np.array([side.distance[side.starts[:FEWEST_VALUES][-1]] for side in sides]) * _JUST_PAST
        points = sum(len(side.starts if adjusts else side.rows) for side in sides)
        width = min(
            _PILOT[options.kernel] * _spread(design, sides) * points**-0.2, max(side.distance[-1] for side in sides)
        )
        return cls(design, sides, options, max(width, narrowest.max()), narrowest)

    def bandwidths(self, target: str) -> Floats:
        """(2, 2): the estimate's on each side, then its bias's. `target` is the sides' difference, sum, or each.

        Each minimizes a mean squared error whose bias needs a derivative one order higher, so there are three steps.
        """
        order = self.options.order
        whole = np.array([side.distance[-1] * _JUST_PAST for side in self.sides])
        curvature = self._step(target, order + 2, order + 2, whole, regularized=False)
        curvature = np.maximum(curvature, self.narrowest if target == "two" else self.narrowest.max())
        bias_width = self._step(target, order + 1, order + 1, curvature, regularized=True)
        return np.array([self._step(target, order, self.options.is_kink, bias_width, regularized=True), bias_width])

    def _step(self, target: str, fitted: int, derivative: int, bias_widths: Floats, regularized: bool) -> Floats:
        design, sides, kernel = self.design, self.sides, self.options.kernel
        near = checked_fits(design, sides, fitted, self.width, kernel, _CHOOSING)
        far = checked_fits(design, sides, fitted + 1, (bias_widths[0], bias_widths[1]), kernel, _CHOOSING)
        # With full compliance on a side there is no first stage to fit there, and the sharp bandwidth serves.
        fuzzy = design.treatment is not None and all(np.ptp(side.values[1]) > 0 for side in sides)
        variance, bias, noise = np.transpose(
            [_error_terms(design, *fits, int(derivative), fuzzy, regularized) for fits in zip(near, far, strict=True)]
        )
        widest = np.array([side.distance[-1] for side in sides])
        if target != "two":
            bias = bias[1] + (bias[0] if target == "sum" else -bias[0])
            variance, noise, widest = variance.sum(), noise.sum(), np.full(2, widest.max())
        if not np.all(variance > 0):
            raise StudyError(
                f"No bandwidth can be chosen: {design.outcome.name} has no noise near the cutoff"
                f"{', on one side' * bool(np.any(variance > 0))}. {design.describe()} Give `bandwidth` a number."
            )
        variance = (2 * derivative + 1) * self.width ** (2 * fitted + 3) * variance
        with np.errstate(divide="ignore"):
            ratio = variance / (2 * (fitted + 1 - derivative) * (bias**2 + noise))
        return np.minimum(ratio ** (1 / (2 * fitted + 3)), widest)


def _error_terms(
    design: Design, near: Polynomial, far: Polynomial, derivative: int, fuzzy: bool, regularized: bool
) -> tuple[float, float, float]:
    """A side's variance, its bias, and three times the variance of that bias, all at the pilot bandwidth."""
    responses = 1 + (design.treatment is not None)
    adjusted = covariate_adjustment(near.partial_products(), responses)[0] if design.covariates else np.eye(responses)
    combination = adjusted[:1]
    if fuzzy:
        outcome, treatment = adjusted @ near.coefficient(derivative)
        if derivative == 0:
            # A level, unlike a jump, needs its centre back.
            outcome, treatment = [outcome, treatment] + adjusted @ design.centres
        if abs(treatment) * near.unit**derivative < 1e-10 * np.ptp(near.side.values[1]):
            raise StudyError(
                "No bandwidth can be chosen: the treatment does not vary near one side of the cutoff, or follows a "
                f"rule exactly. {design.describe()} Give `bandwidth` a number."
            )
        combination = np.array([[1 / treatment, -outcome / treatment**2]]) @ adjusted
    loadings, omitted = near.loadings(derivative), len(near.bread)
    leakage = near.leakage(loadings)
    variance = near.covariance(loadings, combination @ near.residuals()).item()
    noise = far.covariance(far.loadings(omitted), combination @ far.residuals()).item() if regularized else 0.0
    return variance, leakage * (combination @ far.coefficient(omitted)).item(), 3 * leakage**2 * noise


def _spread(design: Design, sides: list[Side]) -> float:
    return min(float(design.distance.std(ddof=1)), (_quantile(sides, 0.75) - _quantile(sides, 0.25)) / 1.349)


def _quantile(sides: list[Side], share: float) -> float:
    """Of the signed distance, averaging at ties as Stata does."""
    left, right = (side.distance for side in sides)
    position = share * (len(left) + len(right))
    ranks = [int(position) - 1, int(position)] if position.is_integer() else [int(position)]
    return float(
        np.mean([-left[len(left) - 1 - rank] if rank < len(left) else right[rank - len(left)] for rank in ranks])
    )


def ik_bandwidth(design: Design, sides: list[Side], kernel: Kernel) -> float:
    """Imbens and Kalyanaraman (2012), for the jump in the outcome alone, with no weights or covariates."""
    distance, outcome, total = design.distance, design.outcome.values, len(design.distance)
    pilot = 1.84 * distance.std(ddof=1) * total**-0.2
    require_values(design, sides, 0, pilot, "uniform", _CHOOSING)
    near = [side.values[0, : side.inside(pilot, "uniform")] for side in sides]
    density = sum(map(len, near)) / (2 * total * pilot)
    variances = [values.var(ddof=1) for values in near]
    if not min(variances) > 0:
        raise StudyError(f"No bandwidth can be chosen: the outcome is constant near the cutoff. {design.describe()}")
    unit = np.abs(distance).max()
    cubic = np.column_stack([np.vander(distance / unit, 4), design.right])
    third = 6 * np.linalg.lstsq(cubic, outcome)[0][0] / unit**3
    widths = [
        3.56 * (variance / (density * third**2 * len(side.distance))) ** (1 / 7)
        for side, variance in zip(sides, variances, strict=True)
    ]
    require_values(design, sides, 2, (widths[0], widths[1]), "uniform", _CHOOSING)
    curvatures, regularization = [], 0.0
    for side, variance, width in zip(sides, variances, widths, strict=True):
        rows = side.inside(width, "uniform")
        curvatures.append(2 * np.polyfit(side.distance[:rows], side.values[0, :rows], 2)[0])
        regularization += 2160 * variance / (rows * width**4)
    bias = (curvatures[1] - curvatures[0]) ** 2 + regularization
    return float(_BOUNDARY[kernel] * (sum(variances) / (density * bias * total)) ** 0.2)
