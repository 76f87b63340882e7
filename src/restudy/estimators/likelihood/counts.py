"""Poisson and negative binomial regressions."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.phrases import say
from restudy.data.panel import Panel
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.inference import Coefficients, Fit
from restudy.estimators.core.links import OfStatsmodels
from restudy.estimators.core.newton import Curvature
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.likelihood.absorbed import fit_absorbed
from restudy.estimators.likelihood.maximum import Index, Limit, Maximum, maximum_of
from restudy.estimators.likelihood.options import Count
from restudy.estimators.likelihood.sample import Sample, select
from restudy.estimators.likelihood.summary import fit_likelihood

# Of the variance over the mean. At these, errors that assume one are a tenth off.
USUAL_DISPERSION = (0.8, 1.2)
TRIED_ALPHAS = (0.01, 0.1, 1.0)


class PoissonLaw(OfStatsmodels):
    name: ClassVar[str] = "Poisson regression"
    model_name: ClassVar[str] = "Poisson"

    def limits(self) -> list[Limit]:
        return [Limit(self.outcome > 0, 0, beyond=np.inf), Limit(self.outcome == 0, None, 0, -np.inf)]

    def means(self, indices: Floats) -> tuple[Floats, Floats]:
        slopes = np.zeros((1, *indices.shape))
        slopes[0, 0] = np.exp(indices[0])
        return slopes[:, 0], slopes


class NegativeBinomialLaw(PoissonLaw):
    """The variance is m + alpha m², and the second index is the log of alpha."""

    name: ClassVar[str] = "negative binomial regression"
    model_name: ClassVar[str] = "NegativeBinomialP"
    is_concave: ClassVar[bool] = False

    def at(self, indices: Floats) -> Any:
        # Its formulas divide by the mean, which must not round to zero.
        return super().at(np.where(self.outcome == 0, np.maximum(indices[:1], -100), indices[:1]))

    def values(self, indices: Floats) -> Floats:
        return self.at(indices).loglikeobs(np.array([0, np.exp(indices[1, 0])]))

    def slopes(self, indices: Floats) -> tuple[Floats, Curvature]:
        model, alpha = self.at(indices), np.exp(indices[1, 0])
        by_mean, by_alpha = model.score_factor(np.array([0, alpha]))
        means, crossed, alphas = model.hessian_factor(np.array([0, alpha]))
        curvature = {(0, 0): -means, (0, 1): -alpha * crossed, (1, 1): -alpha * (alpha * alphas + by_alpha)}
        return np.array([by_mean, alpha * by_alpha]), curvature


class _HeldAlpha(NegativeBinomialLaw):
    is_concave: ClassVar[bool] = True

    def __init__(self, outcome: Floats, alpha: float) -> None:
        super().__init__(outcome)
        self.held = np.full((1, len(outcome)), np.log(alpha))

    def values(self, indices: Floats) -> Floats:
        return super().values(np.vstack([indices, self.held]))

    def slopes(self, indices: Floats) -> tuple[Floats, Curvature]:
        slopes, curvature = super().slopes(np.vstack([indices, self.held]))
        return slopes[:1], {(0, 0): curvature[0, 0]}


def fit_poisson(panel: Panel, options: Count) -> Fit:
    sample = _counted(panel, options)
    if sample.equation.effects:
        fit = fit_absorbed(sample, options, PoissonLaw, _poisson)
    else:
        fit = fit_likelihood(sample, options, _poisson)
    return replace(fit, details=fit.details + _dispersion(fit, options))


def fit_negative_binomial(panel: Panel, options: Count) -> Fit:
    def solve(sample: Sample) -> Maximum:
        poisson = _poisson(sample)
        if poisson.separated.any() or (found := _overdispersed(sample, poisson)) is poisson:
            note = say(
                "The outcome varies no more than a Poisson count, so /alpha is zero, and these are Poisson's estimates."
            )
            return replace(poisson, details=Result(notes=(note,)))
        # Zero is at the edge of alpha's range, so half of the statistic's law lies there.
        ratio = max(2 * (found.log_likelihood - poisson.log_likelihood), 0)
        test = Statistic("overdispersion", ratio, df=1, p_value=float(special.chdtrc(1, ratio)) / 2)
        return replace(found, details=Result(statistic_rows=(test,) * (options.vcov == "iid")))

    fit = fit_likelihood(_counted(panel, options), options, solve)
    if panel.is_draw and "/alpha" not in (own := fit.coefficients).terms:
        own = Coefficients([*own.terms, "/alpha"], [*own.roles, "ancillary"], np.append(own.values, 0), None)
        return replace(fit, coefficients=own)
    return fit


def _overdispersed(sample: Sample, poisson: Maximum) -> Maximum:
    """The highest peak. A few large counts that are fitted closely make a second one, at or near Poisson's."""
    outcome, weights, means = sample.outcome, sample.weights, np.exp(poisson.indices[0])

    def climbed(start: Maximum, alpha: float) -> Maximum:
        parts = [Index(sample.columns, start.indices[0]), Index.ancillary("/alpha", len(outcome), np.log(alpha))]
        return maximum_of(NegativeBinomialLaw(outcome), sample, parts)

    excess = weights @ ((outcome - means) ** 2 - outcome)
    # Within a hundredth of its standard error of zero, alpha is lost in rounding.
    is_rising = excess >= 0.01 * np.sqrt(2 * weights @ means**2)
    best = climbed(poisson, min(excess / (weights @ means**2), 5)) if is_rising else poisson
    if best is poisson or best.indices[1, 0] < np.log(TRIED_ALPHAS[1]):
        for alpha in TRIED_ALPHAS:
            held = maximum_of(_HeldAlpha(outcome, alpha), sample, [Index(sample.columns, poisson.indices[0])])
            best = climbed(held, alpha) if held.log_likelihood > best.log_likelihood + 1e-4 else best
    return best


def _counted(panel: Panel, options: Count) -> Sample:
    sample = select(panel, options)
    way_out = "Declare a code under `missing`, or use the outcome's level and not its log."
    sample.require(sample.equation.outcome, lambda values: values >= 0, "zero or more", way_out)
    if options.estimator != "poisson" and (sample.outcome % 1).any():
        text = say("{} is not a count, so the estimates depend on its unit. Those of `poisson` do not.", sample.name)
        sample.selector.notes.append(Caution(text))
    return sample


def _poisson(sample: Sample) -> Maximum:
    mean = float(np.average(sample.outcome, weights=sample.weights))
    index = Index(sample.columns, np.log((sample.outcome + mean) / 2))
    return maximum_of(PoissonLaw(sample.outcome), sample, [index], mean)


def _dispersion(fit: Fit, options: Count) -> Result:
    maximum, absorbed = fit.state, fit.details.statistic("n_absorbed")
    slopes, curvature = maximum.slopes
    df = maximum.sample.equation.observations - maximum.designs.width - (absorbed.value if absorbed else 0)
    value = float(maximum.sample.weights @ (slopes[0] ** 2 / np.maximum(curvature[0, 0], 1e-300))) / max(df, 1)
    is_off = options.vcov == "iid" and not USUAL_DISPERSION[0] < value < USUAL_DISPERSION[1]
    text = say(
        "The variance is {:.3g} times the mean, and `vcov: iid` takes them for equal. Use `vcov: robust`.", value
    )
    return Result(statistic_rows=(Statistic("dispersion", value),), notes=(Caution(text),) * is_off)
