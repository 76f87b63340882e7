"""What all linear estimators make of a solution: its coefficients, their variance, its counts and its cautions."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing
from restudy.data.panel import Selector
from restudy.estimators.core.absorb.counts import describe_effects
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.columns import combine
from restudy.estimators.core.contrasts import contrasts, unknown_margins
from restudy.estimators.core.conventions import OVER_TIME
from restudy.estimators.core.equation import Equation
from restudy.estimators.core.footing import linear_footings, outcome_mean, resting_on
from restudy.estimators.core.inference import NO_VARIANCE, UNKNOWN_VARIANCE, Coefficients, Fit, not_applicable
from restudy.estimators.core.least_squares import Solution, System
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.core.variance import REPAIRED, Variance, describe_variance, repaired, sample_counts
from restudy.estimators.core.wild import WildDraws
from restudy.estimators.linear.measures import measures_of_fit
from restudy.estimators.linear.options import LinearOptions, Regression

# With this many clusters or fewer, Rademacher's signs make too few distinct draws (Webb 2023).
FEW_FOR_SIGNS = 10


@dataclass(frozen=True)
class LinearState:
    """What diagnostics need. `participation` covers the whole panel, and is NaN where unknown."""

    solution: Solution
    variance: Variance
    theta: Floats | None = None
    participation: Floats | None = None


def variance_of(system: System, options: LinearOptions) -> Variance:
    return Variance.of(system, options.analytic_vcov(system.equation.panel.id), options.rules, options.time_lags)


def coefficients_of(solution: Solution, covariance: Floats | None, df: int | None) -> Coefficients:
    columns = [solution.system.columns[position] for position in solution.system.regressors]
    names, roles = [column.name for column in columns], [column.role for column in columns]
    return Coefficients(names, roles, solution.coefficients, covariance, df)


def linear_fit(solution: Solution, options: LinearOptions, selector: Selector, rows: Equation | None = None) -> Fit:
    """`rows` is the equation on the data's rows, if the solution's own was made from it by a transform."""
    system, equation = solution.system, solution.system.equation
    _require_variation(system)
    rows, variance = rows or equation, variance_of(system, options)
    constant = options.rules.constant and options.parsed.intercept and equation.effects.has_intercept
    main = coefficients_of(solution, None, None if options.uses_normal else variance.df)
    design = None if options.vcov == "none" else _influence(solution, constant)
    influence = None if design is None else design[:, int(constant) :]
    details = Result(
        variance=NO_VARIANCE,
        statistic_rows=(*sample_counts(variance, options, rows), *measures_of_fit(solution, variance, options, rows)),
        notes=(*selector.notes, *system.notes, *_cautions(solution, variance, options, influence)),
        stages=tuple(selector.stages),
    )
    details += resting_on(lambda: linear_footings(solution))
    details += outcome_mean(rows.panel, rows.rows, rows.outcome.values, rows.weights, *["Intercept"] * constant)
    if design is not None and options.vcov != "bootstrap":
        covariance, repairs = _covariance(solution, variance, design, constant)
        described = describe_variance(variance, options.cluster_columns(equation.panel.id))
        main, details = replace(main, covariance=covariance), replace(details, variance=described) + repairs
    if isinstance(options, Regression) and options.vcov == "wild":
        main, details = _with_wild_tests(main, details, solution, options, constant)
    if constant:
        main = _with_constant(main, system)

    def scores() -> tuple[Any, Floats]:
        own = _influence(solution, True) @ _to_constant(system).T if constant else solution.influence_rows()
        return equation.panel.frame.index[equation.rows], own * variance.inflated(solution.errors)[:, None]

    fit = Fit(main, details, state=LinearState(solution, variance), scores=None if options.draws else scores)
    return _with_margins(fit, equation, options) if isinstance(options, Regression) and options.margins else fit


def _with_margins(fit: Fit, equation: Equation, options: Regression) -> Fit:
    main, frame = fit.coefficients, equation.panel.frame.iloc[equation.rows]
    found, unknown, loadings = [], [], [np.empty((0, len(main.terms)))]
    for one in contrasts([*equation.endogenous, *equation.exogenous], frame, equation.effects, options.effect_terms):
        if not replace(one, origin=None).is_known(main.terms):
            unknown.append(one.name)
            continue
        found.append((one.name, one.role))
        changes = (one.change.get(term) for term in main.terms)
        loadings.append(np.array([0 if own is None else np.average(own, weights=equation.weights) for own in changes]))
    margins = main.transformed(np.vstack(loadings), [name for name, _ in found], None)
    both = main.transformed(np.vstack([np.eye(len(main.terms)), *loadings]), [*main.terms, *margins.terms], None)
    details = fit.details + Result(notes=tuple(unknown_margins(unknown)))
    if margins.covariance is not None and (
        lost := list(compress(margins.terms, np.isnan(np.diag(margins.covariance))))
    ):
        details += not_applicable(say("standard error for the margin of {}", listing(lost)), UNKNOWN_VARIANCE)
    return replace(
        fit,
        others={"margins": replace(margins, roles=[role for _, role in found])},
        joint=None if main.law else both.covariance,
        details=details,
    )


def _require_variation(system: System) -> None:
    effects, name = system.equation.effects, system.equation.outcome.name
    if system.total_squares(system.outcome) ** 0.5 > system.floor[system.outcome]:
        return
    if effects and not effects.only_people:
        raise StudyError(
            f"The effects of `absorb` explain all of the outcome '{name}'. Remove the one that it is fixed within."
        )
    raise StudyError(
        f"The outcome '{name}' does not vary{' within people' * bool(effects)} in this sample. Check the formula and "
        "the sample."
    )


def _covariance(solution: Solution, variance: Variance, design: Floats, constant: bool) -> tuple[Floats, Result]:
    """Of the coefficients. With a `constant`, of the outcome's mean and then them."""
    system, slopes = solution.system, slice(int(constant), None)
    covariance = variance.cross_covariance(design, solution.errors, solution.errors)
    if variance.kind == "iid" and solution.bread is not None:
        covariance[slopes, slopes] = variance.of_solution(solution)
    if len(variance.dependence.clusterings) < 2:
        return covariance, Result()
    # In each regressor's own spread, so that its unit does not matter.
    spreads = [system.total_squares(j) ** 0.5 or system.equation.observations**0.5 for j in system.regressors]
    scales = np.array([system.equation.observations**0.5] * constant + spreads)
    own = repaired(covariance[slopes, slopes], scales[slopes])
    whole = repaired(covariance, scales) if constant else own
    if whole is not None:
        whole[slopes, slopes] = covariance[slopes, slopes] if own is None else own
    return covariance if whole is None else whole, Result(notes=(REPAIRED,) * (own is not None))


def _influence(solution: Solution, constant: bool) -> Floats:
    """Each row's pull on the coefficients. With a `constant`, on the outcome's mean and then them."""
    matrix, weights = solution.system.matrix, solution.system.equation.weights
    pulls = combine(matrix, np.pad(solution.influence, ((0, 0), (int(constant), 0))))
    if constant:
        pulls[:, 0] = 1 / len(matrix) if weights is None else np.sqrt(weights) / weights.sum()
    return pulls


def _to_constant(system: System) -> Floats:
    """From the outcome's mean and the slopes, to the constant that makes the effects average zero, and the slopes."""
    loadings = np.eye(len(system.regressors) + 1)
    loadings[0, 1:] = [
        -np.average(system.columns[j].values, weights=system.equation.weights) for j in system.regressors
    ]
    return loadings


def _with_constant(main: Coefficients, system: System) -> Coefficients:
    """`main` has the slopes' values, and a covariance and a law that begin with the outcome's mean."""
    values = np.append(np.average(system.equation.outcome.values, weights=system.equation.weights), main.values)
    whole = replace(main, values=values).transformed(_to_constant(system), ["Intercept", *main.terms], None)
    return replace(whole, roles=["intercept", *main.roles])


def _with_wild_tests(
    main: Coefficients, details: Result, solution: Solution, options: Regression, constant: bool
) -> tuple[Coefficients, Result]:
    clusters = solution.system.equation.clusters or Groups.singles(len(solution.residuals))
    signs = options.wild_weights or "rademacher"
    draws = WildDraws(solution, clusters, signs, options.replications or options.usual_replications, options.seed)
    # The effects absorb every draw's mean, so the constant has no such test.
    loadings = np.vstack([np.full((int(constant), len(main.values)), np.nan), np.eye(len(main.values))])
    described = say(
        "{} P-values and intervals come from {} wild bootstrap draws with {}'s weights and the null imposed.",
        details.variance,
        say("all {:,}", draws.count) if draws.is_exhaustive else say("{:,}", draws.count),
        signs.title(),
    )
    notes = []
    if signs == "rademacher" and clusters.count <= FEW_FOR_SIGNS:
        notes.append(Caution(say("{} clusters give few distinct draws. Use `wild_weights: webb`.", clusters.count)))
    counted = Result(statistic_rows=(Statistic("replications", draws.count),), notes=tuple(notes))
    return replace(main, law=draws.of_coefficients(loadings)), replace(details, variance=described) + counted


def _cautions(solution: Solution, variance: Variance, options: LinearOptions, influence: Floats | None) -> list[str]:
    system, clusters, effects = solution.system, variance.clusters, solution.system.equation.effects
    notes = [describe_effects(effects, system.absorbed)] if options.effect_terms else []
    if solution.fits_exactly:
        notes.append(Caution(say("The model fits the outcome exactly, so its standard errors and tests mean nothing.")))
    elif influence is not None and options.vcov == "wild":
        notes += variance.thin_cautions(system.names(system.regressors), influence, solution.residuals, fewest=4)
    elif influence is not None:
        notes += variance.cautions(solution, influence)
    uncounted = ((variance.rows - variance.parameters) / solution.df_resid) ** 0.5
    if (
        clusters
        and effects
        and options.rules.counted == "none"
        and not system.equation.units.holds_constant(clusters.codes)
    ):
        notes.append(
            say(
                "People are not nested in the clusters. Counting their fixed effects as parameters would multiply "
                "the standard errors by {:.3f}.",
                uncounted,
            )
        )
    if effects and uncounted > 1.05 and (variance.kind == "hc0" or not (options.rules.corrects or clusters)):
        text = say(
            "The standard errors ignore the absorbed effects. Counting them would multiply these by {:.3f}.", uncounted
        )
        notes.append(Caution(text))
    if variance.kind in OVER_TIME and (gaps := int(np.sum(np.diff(system.equation.panel.period_numbers) > 1))):
        notes.append(
            say(
                "The periods have {}, which the lags of the variance count. If they should not, as with weekends, "
                "give `time` a column that numbers the periods.",
                count(gaps, "gap"),
            )
        )
    kept = system.names(system.regressors)
    if lost := [column.name for column in system.equation.endogenous if column.name not in kept]:
        notes.append(say("The endogenous {} could not be estimated.", listing(lost)))
    return notes
