"""The Wald statistic of the instruments, as a function of the endogenous regressors' coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.variance import cluster_scores, meat, powell_products
from restudy.estimators.quantile.whitened import Whitened

_BATCH_VALUES = 2_000_000


@dataclass(frozen=True)
class Profile:
    """The design's last columns are the `instruments`, so their coefficients vanish with its last slopes."""

    design: Whitened
    outcome: Floats
    endogenous: Floats
    instruments: int
    clusters: Groups | None

    def evaluate(self, values: Floats, quantiles: Floats, start: Floats | None) -> tuple[Floats, Floats]:
        """The statistic and the slopes at each of the (P, q) `values`."""
        wald, slopes = np.empty(len(values)), np.empty((len(values), self.design.width))
        size = max(_BATCH_VALUES // self.design.rows, 1)
        for first in range(0, len(values), size):
            part = slice(first, first + size)
            outcomes = self.outcome - values[part] @ self.endogenous
            slopes[part] = solve(
                self.design, outcomes, quantiles[part], start=None if start is None else start[part]
            ).slopes
            outcomes -= slopes[part] @ self.design.matrix
            wald[part] = [self._wald(*problem) for problem in zip(outcomes, quantiles[part], slopes[part], strict=True)]
        return wald, slopes

    def influence(self, residuals: Floats, quantile: float) -> Floats | None:
        """The loadings that turn the score into the estimates, endogenous regressors first."""
        design, last = self.design, slice(-self.instruments, None)
        products = powell_products(design, residuals, quantile, self.endogenous)
        if products is None:
            return None
        try:
            bread = np.linalg.inv(products[:, : design.width])
            response = bread @ products[:, design.width :]
            weighted = np.linalg.solve(
                bread[last] @ self._score_variance(residuals, quantile) @ bread[last].T, response[last]
            )
            own = np.linalg.solve(weighted.T @ response[last], weighted.T @ bread[last])
        except np.linalg.LinAlgError:
            return None
        return np.vstack([own, (design.loadings @ (bread - response @ own))[: -self.instruments]])

    def _wald(self, residuals: Floats, quantile: float, slopes: Floats) -> float:
        products, tested = powell_products(self.design, residuals, quantile), slopes[-self.instruments :]
        if products is None:
            return 0.0 if np.abs(tested).max() < 1e-12 * np.abs(self.outcome).max() else np.inf
        try:
            bread = np.linalg.inv(products)[-self.instruments :]
            variance = bread @ self._score_variance(residuals, quantile) @ bread.T
            return float(tested @ np.linalg.solve(variance, tested))
        except np.linalg.LinAlgError:
            return np.inf

    @cached_property
    def _meat(self) -> Floats:
        return meat(self.design)

    def _score_variance(self, residuals: Floats, quantile: float) -> Floats:
        if self.clusters is None:
            return quantile * (1 - quantile) * self._meat
        scores = cluster_scores(self.design, residuals, quantile, self.clusters)
        return scores.T @ scores
