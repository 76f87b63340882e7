"""A dynamic panel's estimates, with the tests of its instruments and of its errors."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing
from restudy.data.panel import Panel
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.design import stack
from restudy.estimators.core.footing import EVERYTHING, Footing, outcome_mean, resting_on
from restudy.estimators.core.inference import NO_VARIANCE, Coefficients, Fit, chi_squared
from restudy.estimators.core.information import few_clusters, thin_cautions
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.core.variance import ONE_CLUSTER
from restudy.estimators.dynamic.gmm import Problem, Step
from restudy.estimators.dynamic.moments import Moments, moments_of
from restudy.estimators.dynamic.options import Dynamic
from restudy.language.evaluate import evaluate_numbers

# With fewer clusters for each instrument, the estimates lean towards least squares, and Hansen's test is weak.
CLUSTERS_A_MOMENT = 3


def fit_dynamic(panel: Panel, options: Dynamic) -> Fit:
    moments = moments_of(panel, options)
    equation, problem = moments.equation, _problem(moments)
    if problem.clusters.count < 2:
        raise StudyError(ONE_CLUSTER)
    step = problem.first if options.steps == 1 else problem.second
    covariance, variance = _covariance(moments, problem, options)
    names, roles = [one.name for one in equation.exogenous], [one.role for one in equation.exogenous]
    rows = np.flatnonzero(moments.selector.rows)
    counts = {"n_obs": len(rows), "n_units": equation.units.count, "n_clusters": problem.clusters.count}
    statistics = [Statistic(*one) for one in (counts | {"n_moments": problem.moments}).items()]
    notes = moments.selector.notes
    if spanned := int(np.count_nonzero(abs(moments.instruments).sum(axis=0))) - problem.moments:
        notes.append(say("Dropped as collinear with the others: {}.", count(spanned, "instrument")))
    if (negative := np.diag(covariance) < 0).any() and options.vcov not in ("none", "bootstrap"):
        notes.append(
            say("No standard errors for {}: the corrected variance is negative.", listing(compress(names, negative), 6))
        )
        covariance[negative] = covariance[:, negative] = np.nan
    if options.vcov != "none":
        statistics += _overidentification(moments, problem)
        statistics += _autocorrelation(moments, problem, step, covariance, options)
        notes = [*notes, *_cautions(moments, problem, step, statistics, options)]
    is_shown = options.vcov not in ("none", "bootstrap")
    details = Result(
        "", variance if is_shown else NO_VARIANCE, (), tuple(statistics), tuple(notes), tuple(moments.selector.stages)
    )
    weights = None if equation.weights is None else equation.weights[-len(rows) :]
    details += outcome_mean(
        panel, rows, evaluate_numbers(options.parsed.outcome.expression, panel.frame, [])[rows], weights
    )
    footing = Footing(
        panel, equation.rows, equation.exogenous, equation.weights, equation.outcome.values, also=EVERYTHING
    )

    def scores() -> tuple[Any, Floats]:
        return panel.frame.index[problem.clusters.representatives(equation.rows)], step.influence(problem)

    main = Coefficients(names, roles, step.coefficients, covariance if is_shown else None)
    return Fit(
        main, details + resting_on(lambda: [footing]), scores=scores if is_shown and options.steps == 1 else None
    )


def _problem(moments: Moments, without: int = 0) -> Problem:
    equation, instruments = moments.equation, moments.instruments
    instruments = instruments[:, : instruments.shape[1] - without] if without else instruments
    regressors = stack(equation.exogenous)
    return Problem.of(
        equation.outcome.values, regressors, instruments, moments.weights, moments.errors, equation.clusterings[0]
    )


def _error_variance(moments: Moments, step: Step) -> float:
    """Of the errors in levels, from their differences."""
    rows = slice(moments.differences)
    df = max(moments.differences - len(step.coefficients), 1)
    return float(moments.weights[rows] @ step.residuals[rows] ** 2 / (2 * df))


def _covariance(moments: Moments, problem: Problem, options: Dynamic) -> tuple[Floats, str]:
    clustered = say("Standard errors are clustered by {}", options.cluster_column(moments.equation.panel.id))
    if options.steps == 2 and options.vcov == "iid":
        return problem.second.bread, say("Standard errors are those of two steps, with no correction.")
    if options.steps == 2:
        return problem.corrected(), say("{}, with Windmeijer's correction.", clustered)
    if options.vcov == "iid":
        covariance = problem.first.bread * _error_variance(moments, problem.first)
        return covariance, say("Standard errors assume independent errors of equal variance.")
    scores = problem.first.influence(problem)
    return scores.T @ scores, clustered + "."


def _overidentification(moments: Moments, problem: Problem) -> Iterator[Statistic]:
    """Hansen's tests are the second step's, even for a model of one."""
    if (df := problem.moments - problem.regressors.shape[1]) < 1:
        return
    yield chi_squared("sargan", problem.first.criterion / _error_variance(moments, problem.first), df)
    with suppress(StudyError):
        yield chi_squared("hansen_j", problem.second.criterion, df)
        if moments.of_levels and (fewer := _problem(moments, moments.of_levels)).moments < problem.moments:
            # With the same first residuals, the difference cannot be negative.
            vars(fewer)["first"] = problem.first
            gap = max(problem.second.criterion - fewer.second.criterion, 0)
            yield chi_squared("hansen_levels", gap, problem.moments - fewer.moments)


def _autocorrelation(
    moments: Moments, problem: Problem, step: Step, covariance: Floats, options: Dynamic
) -> Iterator[Statistic]:
    """Of the differenced errors, of orders one and two (Arellano and Bond 1991)."""
    panel, rows = moments.equation.panel, moments.equation.rows[: moments.differences]
    own = np.zeros(len(panel) + 1)
    own[rows] = step.residuals[: len(rows)]
    for order in (1, 2):
        past = np.zeros(len(step.residuals))
        past[: len(rows)] = own[panel.earlier_rows(order, [])[rows]] * moments.weights[: len(rows)]
        products, pull = problem.clusters.sums(past * step.residuals), past @ problem.regressors
        spread, shared = products @ products, products @ step.influence(problem)
        if options.vcov == "iid" and options.steps == 1:
            root = np.sqrt(moments.weights)
            levels, scale = moments.errors.T @ (past / root), _error_variance(moments, step)
            spread = scale * levels @ levels
            shared = scale * step.loadings @ problem.total(moments.errors @ levels / root)
        if past.any() and (variance := spread - 2 * pull @ shared + pull @ covariance @ pull) > 0:
            value = float(products.sum() / np.sqrt(variance))
            yield Statistic("autocorrelation", value, str(order), p_value=float(2 * special.ndtr(-abs(value))))


def _cautions(
    moments: Moments, problem: Problem, step: Step, statistics: list[Statistic], options: Dynamic
) -> list[str]:
    equation, clusters = moments.equation, problem.clusters.count
    notes = few_clusters(clusters)
    if problem.moments * CLUSTERS_A_MOMENT > clusters:
        text = say(
            "{} are many for {}: the estimates lean towards least squares, and Hansen's test is weak. Try "
            "`collapse: true`, or fewer `lags`.",
            count(problem.moments, "instrument"),
            count(clusters, "cluster"),
        )
        notes.append(Caution(text))
    if "second" in vars(problem) and problem.second.root.shape[1] < problem.moments:
        tests = [] if options.steps == 2 else ["hansen_j", "hansen_levels"]
        notes.append(
            Caution(say("The second step's weights are singular, and programs differ there."), statistics=tests)
        )
    if options.vcov == "iid" and (options.steps == 2 or options.method == "system"):
        notes.append(Caution(say("These standard errors are known to be too small. Use `vcov: robust`.")))
    if any(one.name == "sargan" for one in statistics) and options.vcov != "iid":
        notes.append(
            Caution(say("Sargan's test assumes errors of equal variance; Hansen's does not."), statistics=["sargan"])
        )
    second = next((one for one in statistics if (one.name, one.term) == ("autocorrelation", "2")), None)
    if second and (second.p_value or 0) < 0.05 and options.ranges[options.parsed.outcome.expression][0] < 3:
        text = say("The differenced errors are correlated two periods apart, so second lags are no instruments.")
        notes.append(Caution(text + say(" Start `lags` at 3."), [one.name for one in equation.exogenous]))
    if options.vcov != "iid":
        pulls = problem.instruments @ (problem.basis @ step.loadings.T)
        notes += thin_cautions([one.name for one in equation.exogenous], pulls.T, step.residuals, problem.clusters)
    return notes
