"""The covariance of functions of a maximum's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from restudy.base.arrays import Floats
from restudy.base.phrases import say
from restudy.base.wording import listing
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.inference import Coefficients
from restudy.estimators.core.information import few_clusters, thin_cautions
from restudy.estimators.core.least_squares import System
from restudy.estimators.core.result import Result
from restudy.estimators.core.variance import REPAIRED, Variance, repaired
from restudy.estimators.likelihood.maximum import Maximum
from restudy.estimators.likelihood.options import LikelihoodOptions
from restudy.estimators.likelihood.sample import Sample


@dataclass(frozen=True)
class Sandwich:
    """`variance` is that of least squares on the same rows, whose dependence and counts hold here too."""

    maximum: Maximum
    options: LikelihoodOptions
    variance: Variance

    @classmethod
    def of(cls, maximum: Maximum, options: LikelihoodOptions, system: System) -> "Sandwich":
        kind = "hc0" if options.vcov == "hc0" else options.analytic_vcov(system.equation.panel.id)
        return cls(maximum, options, Variance.of(system, kind, options.rules))

    @property
    def factor(self) -> float:
        """Stata's counts no parameter."""
        variance = self.variance
        if self.options.convention == "fixest" or variance.kind == "hc0":
            rows = variance.rows
            return (rows - 1) / variance.df if variance.kind == "iid" else variance.small_sample_factor
        units = variance.clusters.count if variance.clusters else variance.rows
        return 1.0 if variance.kind == "iid" else units / (units - 1)

    def df(self, estimated: Coefficients) -> int | None:
        """Only Stata's tobit takes Student's t."""
        if not (self.options.follows_stata and self.options.estimator == "tobit"):
            return None
        finite = compress(estimated.roles, ~np.isnan(estimated.values))
        return self.variance.rows - sum(role in ("regressor", "dummy") for role in finite)

    @cached_property
    def _scores(self) -> Floats:
        return self.maximum.designs.scores(self.maximum.slopes[0])

    def influence(self, gradients: Floats) -> Floats:
        """(n, k) terms whose sandwich is the covariance of these functions."""
        weights = self.maximum.sample.weights * self.factor**0.5
        return self._scores @ (self.maximum.bread @ gradients.T) * weights[:, None]

    def covariance(self, gradients: Floats, effects: Sequence[Floats]) -> tuple[Floats, Result]:
        """The last functions also depend on absorbed effects, which give each row's score these loadings."""
        maximum, variance, weights = self.maximum, self.variance, self.maximum.sample.weights
        slopes, curvature = maximum.slopes
        last, extra = len(gradients) - len(effects), np.array(effects).reshape(-1, len(weights)).T
        if variance.kind == "iid":
            covariance = gradients @ maximum.bread @ gradients.T
            covariance[last:, last:] += extra.T @ (extra * (weights * curvature[0, 0])[:, None])
            return covariance * self.factor, Result(variance=say("Standard errors come from the observed information."))
        scores = np.hstack([self._scores, extra * slopes[0][:, None]]) if effects else self._scores
        loadings = np.hstack([gradients @ maximum.bread, np.eye(len(gradients))[:, last:]])
        mended = self._mended(gradients, scores, last) if len(variance.dependence.clusterings) > 1 else None
        # Squares of the scores would lose the rows whose means are far below the others'.
        covariance = variance.dependence.meat(scores @ loadings.T, weights, weights) if mended is None else mended
        clusters = self.options.cluster_columns(maximum.sample.equation.panel.id)
        how = say("clustered by {}", listing(clusters)) if clusters else say("robust, from the sandwich of the scores")
        details = Result(variance=say("Standard errors are {}.", how), notes=(REPAIRED,) * (mended is not None))
        return covariance * self.factor, details

    def _mended(self, gradients: Floats, scores: Floats, last: int) -> Floats | None:
        """If the coefficients' covariance needs a repair, which is made in each regressor's own spread."""
        maximum, weights = self.maximum, self.maximum.sample.weights
        spreads = [
            (np.cov(one.values, aweights=weights, ddof=0) ** 0.5 if np.ptp(one.values) else 1) / part.unit
            for part, one in maximum.terms
        ]
        scaled, width = np.array(spreads)[:, None] * maximum.loadings, maximum.designs.width
        own, extra = scores[:, :width] @ (scaled @ maximum.bread).T, scores[:, width:]
        # The effects' parts of the margins are in the outcome's unit, and must neither lead nor vanish.
        sizes = np.sqrt(weights @ extra**2 / (weights @ own**2).min()).clip(1e-300)
        meat = self.variance.dependence.meat(np.hstack([own, extra / sizes]), weights, weights)
        if (mended := repaired(meat, np.ones(len(meat)))) is None:
            return None
        loadings = np.hstack([gradients @ np.linalg.pinv(scaled), np.eye(len(gradients))[:, last:] * sizes])
        is_used = np.abs(loadings) > 1e-8 * np.abs(loadings).max(axis=1, keepdims=True)
        covariance, lost = loadings @ np.nan_to_num(mended) @ loadings.T, is_used @ np.isnan(np.diag(mended))
        covariance[lost] = covariance[:, lost] = np.nan
        return covariance

    def cautions(self, estimated: Coefficients, gradients: Floats) -> list[str]:
        """Each coefficient is judged by the index that it leans on most."""
        maximum, variance, weights = self.maximum, self.variance, self.maximum.sample.weights
        if variance.kind == "iid":
            return []
        (slopes, curvature), designs, copies = maximum.slopes, maximum.designs, variance.dependence.copies
        notes = few_clusters(variance.clusters.count if variance.clusters else 0)
        homes = np.argmax([np.abs(gradients[:, place]).sum(axis=1) > 0 for place in designs.places], axis=0)
        judged = ~np.isnan(estimated.values) & [role != "ancillary" for role in estimated.roles]
        for index in np.unique(homes[judged]):
            own, root = np.flatnonzero(judged & (homes == index)), np.sqrt(np.maximum(curvature[index, index], 1e-300))
            pulls = (maximum.bread @ gradients[own].T)[designs.places[index]]
            loadings = (designs.blocks[index] @ pull * root * (weights if copies is None else 1) for pull in pulls.T)
            # Where a row has almost no information, its residual is huge and its loading tiny.
            residuals = slopes[index] / np.maximum(root, np.sqrt(np.mean(root**2)))
            names = [estimated.terms[position] for position in own.tolist()]
            notes += thin_cautions(names, loadings, residuals, variance.clusters, copies=copies)
        return notes


# Peduzzi and others (1996) ask for ten, and Vittinghoff and McCulloch (2007) find little harm above five.
EVENTS_A_PARAMETER = 5


def few_events(sample: Sample, parameters: int) -> Result:
    events = np.bincount(np.unique(sample.outcome, return_inverse=True)[1], sample.equation.copies).min()
    text = say(
        "The rarest outcome has under {} rows for each coefficient, so the estimates lean away from zero. Use "
        "fewer regressors or dummies.",
        EVENTS_A_PARAMETER,
    )
    return Result(notes=(Caution(text),) * bool(events < EVENTS_A_PARAMETER * parameters))
