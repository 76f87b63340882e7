"""Closed-form covariances of quantile regression, jointly across quantiles (D'Haultfœuille and Givord, eq. 10)."""

from collections.abc import Callable

import numpy as np
from scipy import special

from restudy.base.arrays import Floats, Groups, Mask
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.inference import LEVEL
from restudy.estimators.core.variance import ONE_CLUSTER
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.ties import bulk, quantile_names
from restudy.estimators.quantile.univariate import spread, weighted_quantiles
from restudy.estimators.quantile.whitened import Whitened

_DESCRIPTIONS = {
    "iid": say("Standard errors assume that the errors are independent of the regressors."),
    "fitted": say("Standard errors assume that the errors are independent of the regressors, as in qreg."),
    "robust": say("Standard errors use Powell's sandwich with a uniform kernel."),
    "kernel": say("Standard errors use Powell's sandwich with a Gaussian kernel."),
    "hendricks_koenker": say("Standard errors use Hendricks and Koenker's sandwich."),
}
# The log errors in the density at which a 95% interval covers about 91%, and 99%.
TOO_DENSE, TOO_SPARSE = 0.14, 0.3


def hall_sheather(quantile: float, rows: int) -> float:
    """The bandwidth on the scale of quantiles, halved until it stays between 0 and 1."""
    point = special.ndtri(quantile)
    density = np.exp(-(point**2) / 2) / np.sqrt(2 * np.pi)
    width = (special.ndtri((1 + LEVEL) / 2) ** 2 * 1.5 * density**2 / (2 * point**2 + 1) / rows) ** (1 / 3)
    while not width < quantile < 1 - width:
        width /= 2
    return float(width)


def residual_bandwidth(residuals: Floats, quantile: float) -> float:
    """Hall and Sheather's bandwidth on the scale of the residuals (Koenker 2005, section 3.4)."""
    width = hall_sheather(quantile, len(residuals))
    return float(special.ndtri(quantile + width) - special.ndtri(quantile - width)) * spread(residuals)


def powell_products(design: Whitened, residuals: Floats, quantile: float, other: Floats | None = None) -> Floats | None:
    """Equation 21 times n: the density-weighted products of the design with itself, then with (q, n) `other`."""
    width = residual_bandwidth(residuals, quantile)
    if not width > 0:
        return None
    near = np.flatnonzero(np.abs(residuals) <= width)
    rows = design.matrix.take(near, axis=1)
    right = rows if other is None else np.vstack([rows, other[:, near]])
    return (rows if design.weights is None else rows * design.weights[near]) @ right.T / (2 * width)


def description(kind: str, cluster: str | None) -> str:
    return (
        say("Standard errors use Powell's sandwich, clustered by {}.", cluster)
        if kind == "cluster"
        else _DESCRIPTIONS[kind]
    )


def window_cautions(residuals: Floats, quantiles: Floats, rows: int, gaussian: bool = False) -> list[str]:
    """From the (quantiles, m) residuals of a sample of the `rows`.

    The kernel's width follows the residuals' overall spread. Where they are skewed, that misjudges the density at
    the quantile, which the gap between two nearby quantiles measures whatever the shape.
    """
    wrong: dict[str, list[float]] = {"small": [], "large": []}
    for own, quantile in zip(residuals, quantiles.tolist(), strict=True):
        share = hall_sheather(quantile, rows)
        width = float(special.ndtri(quantile + share) - special.ndtri(quantile - share)) * spread(own)
        gap = np.ptp(np.quantile(own, [quantile - share, quantile + share]))
        if width > 0 and gap > 1e-9 * width:
            kernel = np.exp(-((own / width) ** 2) / 2) / np.sqrt(2 * np.pi) if gaussian else (np.abs(own) <= width) / 2
            error, noise = (
                np.log(kernel.mean() / width * gap / (2 * share) + 1e-300),
                1.3 / np.sqrt(2 * share * len(own)),
            )
            wrong["small"] += [quantile] * bool(error > max(TOO_DENSE, noise))
            wrong["large"] += [quantile] * bool(-error > max(TOO_SPARSE, 2 * noise))
    return [
        Caution(
            say(
                "At the quantile {}, the residuals are too skewed for the kernel, and the standard errors are "
                "likely {}. Use `vcov: bootstrap`.",
                quantile_names(found),
                say("too small") if way == "small" else say("too large"),
            ),
            quantiles=found,
        )
        for way, found in wrong.items()
        if found
    ]


def meat(design: Whitened) -> Floats:
    if design.weights is None:
        return design.rows * np.eye(design.width)
    weighted = design.matrix * design.weights
    return weighted @ weighted.T


def cluster_scores(design: Whitened, residuals: Floats, quantile: float, clusters: Groups) -> Floats:
    """(clusters, k), after Parente and Santos Silva (2016). Rows fitted exactly count as below the fit."""
    if clusters.count < 2:
        raise StudyError(ONE_CLUSTER)
    pulls = (quantile - (residuals <= 1e-9 * bulk(residuals))) * (1 if design.weights is None else design.weights)
    sums = np.array([clusters.sums(row * pulls) for row in design.matrix]).T
    return sums * np.sqrt(clusters.count / (clusters.count - 1))


def joint_covariance(design: Whitened, breads: Floats, quantiles: Floats, scores: list[Floats] | None) -> Floats:
    """`breads` (Q, K, k) turn each quantile's score into its coefficients. `scores` are the clusters', if any."""
    if scores:
        influence = np.hstack([own @ bread.T for own, bread in zip(scores, breads, strict=True)])
        return influence.T @ influence
    stacked = breads.reshape(-1, design.width)
    bridge = np.minimum.outer(quantiles, quantiles) - np.outer(quantiles, quantiles)
    return stacked @ meat(design) @ stacked.T * np.kron(bridge, np.ones((breads.shape[1],) * 2))


def covariance(
    design: Whitened, outcome: Floats, slopes: Floats, quantiles: Floats, kind: str, clusters: Groups | None
) -> tuple[Floats, list[float]]:
    """Of the coefficients on the columns, and the quantiles at which no density could be estimated for any."""
    breads, scores = np.zeros((len(quantiles), design.width, design.width)), []
    unknown = np.ones((len(quantiles), design.width), bool)
    for position, quantile in enumerate(quantiles.tolist()):
        residuals = outcome - slopes[position] @ design.matrix
        products = _DENSITIES.get(kind, powell_products)(design, residuals, quantile)
        exact = np.abs(residuals).max() <= 1e-12 * np.abs(outcome).max()
        if not exact and products is not None and products.any():
            breads[position], unknown[position] = _bread(design, products)
        if clusters:
            scores.append(cluster_scores(design, residuals, quantile, clusters))
    joint = joint_covariance(design, breads, quantiles, scores)
    return blanked(joint, unknown.ravel()), quantiles[unknown.all(axis=1)].tolist()


def _bread(design: Whitened, products: Floats) -> tuple[Floats, Mask]:
    """A rare level's rows may all lack a density. That leaves only the coefficients that need them without one."""
    values, vectors = np.linalg.eigh(products)
    is_empty, turned = values <= 1e-12 * values[-1], design.loadings @ vectors
    unknown = np.linalg.norm(turned[:, is_empty], axis=1) > 1e-6 * np.linalg.norm(turned, axis=1)
    return turned[:, ~is_empty] / values[~is_empty] @ vectors[:, ~is_empty].T, unknown


def blanked(covariance: Floats, unknown: np.ndarray) -> Floats:
    covariance[unknown] = covariance[:, unknown] = np.nan
    return covariance


def _one_sparsity(design: Whitened, residuals: Floats, quantile: float) -> Floats | None:
    """Equation 22, without the rows that the fit passes through, whose zeros would narrow the gap."""
    free = np.ones(len(residuals), bool)
    free[np.argpartition(np.abs(residuals), design.width - 1)[: design.width]] = False
    width, weights = hall_sheather(quantile, design.rows), None if design.weights is None else design.weights[free]
    low, high = weighted_quantiles(residuals[free], np.array([quantile - width, quantile + width]), weights)
    return (
        design.rows * np.eye(design.width) * 2 * width / (high - low) if high - low > 1e-9 * bulk(residuals) else None
    )


def _gaussian(design: Whitened, residuals: Floats, quantile: float) -> Floats | None:
    width = residual_bandwidth(residuals, quantile)
    return _products(design, np.exp(-((residuals / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))) if width else None


def _local_sparsity(design: Whitened, residuals: Floats, quantile: float) -> Floats | None:
    """Each row's density from the gap between its fits at two nearby quantiles; zero where those cross."""
    slopes = _fitted_sparsities(design, residuals, quantile)
    return _products(design, np.divide(1, slopes, out=np.zeros(len(slopes)), where=slopes > 1e-7 * spread(residuals)))


def _mean_sparsity(design: Whitened, residuals: Floats, quantile: float) -> Floats | None:
    """One density for all rows, from that gap at the regressors' means."""
    slope = np.average(_fitted_sparsities(design, residuals, quantile), weights=design.weights)
    return design.rows * np.eye(design.width) / slope if slope > 1e-7 * bulk(residuals) else None


def _fitted_sparsities(design: Whitened, residuals: Floats, quantile: float) -> Floats:
    width = hall_sheather(quantile, design.rows)
    levels = np.array([quantile - width, quantile + width])
    low, high = solve(design, residuals, levels, start=np.zeros((2, design.width))).slopes
    return (high - low) @ design.matrix / (2 * width)


def _products(design: Whitened, densities: Floats) -> Floats:
    return (design.matrix * (densities if design.weights is None else densities * design.weights)) @ design.matrix.T


_DENSITIES: dict[str, Callable[[Whitened, Floats, float], Floats | None]] = {
    "iid": _one_sparsity,
    "fitted": _mean_sparsity,
    "kernel": _gaussian,
    "hendricks_koenker": _local_sparsity,
}
