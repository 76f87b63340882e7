"""Data-driven bandwidths."""

import numpy as np

from restudy.base.errors import StudyError
from restudy.estimators.rd.design import Design, too_few_values
from restudy.estimators.rd.options import Kernel
from restudy.estimators.rd.sides import Polynomial, Side, covariate_adjustment

# The rule of thumb for a kernel density, and Imbens and Kalyanaraman's constant for a boundary.
_PILOT = {"triangular": 2.576, "uniform": 1.843, "epanechnikov": 2.34}
_BOUNDARY = {"triangular": 3.4375, "uniform": 2.7019, "epanechnikov": 3.1999}
MASS_SHARE = 0.2
FEWEST_VALUES = 10
# Widens a bandwidth that ends on a row, so that the row keeps a weight.
_JUST_PAST = 1 + 1.5e-8


def has_mass_points(sides: list[Side]) -> bool:
    return any(1 - len(side.starts) / len(side.distance) >= MASS_SHARE for side in sides)


def checked_fits(
    design: Design, sides: list[Side], order: int, bandwidths: list[float], kernel: Kernel, purpose: str
) -> list[Polynomial]:
    """One fit a side."""
    require_values(design, sides, order, bandwidths, kernel, purpose)
    return [Polynomial.fit(side, order, width, kernel) for side, width in zip(sides, bandwidths, strict=True)]


def require_values(
    design: Design, sides: list[Side], order: int, bandwidths: list[float], kernel: Kernel, purpose: str
) -> None:
    windows = [side.distance[: side.inside(width, kernel)] for side, width in zip(sides, bandwidths, strict=True)]
    if any(
        side.distinct(len(rows)) <= order or len(rows) <= order + 1 for side, rows in zip(sides, windows, strict=True)
    ):
        where = f"within {max(bandwidths):g} of the cutoff, for the polynomial of order {order} {purpose}"
        raise too_few_values(design, windows, order + 1 + (min(map(len, windows)) == order + 1), where)


def mse_bandwidths(design: Design, sides: list[Side], order: int, kernel: Kernel) -> tuple[float, float]:
    """The bandwidths of the estimate and of its bias (Calonico, Cattaneo, Farrell and Titiunik 2017, 2019).

    Each minimizes a mean squared error whose bias needs a derivative one order higher, so there are three steps.
    """
    widest = max(side.distance[-1] for side in sides)
    spread = min(design.distance.std(ddof=1), (_quantile(sides, 0.75) - _quantile(sides, 0.25)) / 1.349)
    narrowest = 0.0
    if has_mass_points(sides):
        narrowest = max(side.distance[side.starts[:FEWEST_VALUES][-1]] for side in sides) * _JUST_PAST
    pilot = max(min(_PILOT[kernel] * spread * sum(len(side.starts) for side in sides) ** -0.2, widest), narrowest)
    # With full compliance on a side there is no first stage to fit there, and the sharp bandwidth serves.
    fuzzy = design.treatment is not None and all(np.ptp(side.values[1]) > 0 for side in sides)

    def step(fitted: int, derivative: int, bias_widths: list[float], regularized: bool) -> float:
        purpose = "that choosing the bandwidth needs"
        near = checked_fits(design, sides, fitted, [pilot] * 2, kernel, purpose)
        far = checked_fits(design, sides, fitted + 1, bias_widths, kernel, purpose)
        left, right = (
            _error_terms(design, *fits, derivative, fuzzy, regularized) for fits in zip(near, far, strict=True)
        )
        variance = (2 * derivative + 1) * pilot ** (2 * fitted + 3) * (left[0] + right[0])
        bias = 2 * (fitted + 1 - derivative) * ((right[1] - left[1]) ** 2 + left[2] + right[2])
        if not variance > 0:
            raise StudyError(
                f"No bandwidth can be chosen: {design.outcome.name} has no noise near the cutoff. {design.describe()} "
                "Give `bandwidth` a number."
            )
        return min((variance / bias) ** (1 / (2 * fitted + 3)), widest) if bias else widest

    whole = [side.distance[-1] * _JUST_PAST for side in sides]
    curvature = max(step(order + 2, order + 2, whole, regularized=False), narrowest)
    bias_width = step(order + 1, order + 1, [curvature] * 2, regularized=True)
    return float(step(order, 0, [bias_width] * 2, regularized=True)), float(bias_width)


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
            # A level, unlike a jump, needs its mean back.
            assert design.treatment is not None
            means = [column.values.mean() for column in (design.outcome, design.treatment, *design.covariates)]
            outcome, treatment = [outcome, treatment] + adjusted @ means
        if abs(treatment) * near.unit**derivative < 1e-10 * np.ptp(near.side.values[1]):
            raise StudyError(
                "No bandwidth can be chosen: the treatment does not vary near one side of the cutoff. "
                f"{design.describe()} Give `bandwidth` a number."
            )
        combination = np.array([[1 / treatment, -outcome / treatment**2]]) @ adjusted
    loadings, omitted = near.loadings(derivative), len(near.powers)
    leakage = near.leakage(loadings)
    variance = near.covariance(loadings, combination @ near.residuals()).item()
    noise = far.covariance(far.loadings(omitted), combination @ far.residuals()).item() if regularized else 0.0
    return variance, leakage * (combination @ far.coefficient(omitted)).item(), 3 * leakage**2 * noise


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
    purpose = "that choosing the bandwidth needs"
    pilot = 1.84 * distance.std(ddof=1) * total**-0.2
    require_values(design, sides, 0, [pilot] * 2, "uniform", purpose)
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
    require_values(design, sides, 2, widths, "uniform", purpose)
    curvatures, regularization = [], 0.0
    for side, variance, width in zip(sides, variances, widths, strict=True):
        rows = side.inside(width, "uniform")
        curvatures.append(2 * np.polyfit(side.distance[:rows], side.values[0, :rows], 2)[0])
        regularization += 2160 * variance / (rows * width**4)
    bias = (curvatures[1] - curvatures[0]) ** 2 + regularization
    return float(_BOUNDARY[kernel] * (sum(variances) / (density * bias * total)) ** 0.2)
