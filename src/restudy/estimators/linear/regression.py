"""Pooled and fixed-effects regression, and the summary that all linear estimators share."""

from dataclasses import dataclass, replace

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.wording import listing
from restudy.data.panel import Panel, Selector
from restudy.estimators.core.cautions import Caution
from restudy.estimators.core.design import Variables, keep_weighted
from restudy.estimators.core.equation import Equation, build_equation
from restudy.estimators.core.footing import linear_footings, resting_on
from restudy.estimators.core.inference import NO_VARIANCE, Coefficients, Fit
from restudy.estimators.core.least_squares import Solution, prepare, solve
from restudy.estimators.core.result import Result, Statistic
from restudy.estimators.core.variance import Variance
from restudy.estimators.linear.options import LinearOptions


@dataclass(frozen=True)
class LinearState:
    """What diagnostics need. `participation` covers the whole panel, and is NaN where unknown."""

    solution: Solution
    variance: Variance
    theta: Floats | None = None
    participation: Floats | None = None


def fit_pooled(panel: Panel, options: LinearOptions) -> Fit:
    selector, equation = select_equation(panel, options, within=False)
    return linear_fit(solve(prepare(equation)), options, selector)


def fit_within(panel: Panel, options: LinearOptions) -> Fit:
    selector, equation = select_equation(panel, options, within=True)
    return linear_fit(solve(prepare(equation, within=True)), options, selector)


def select_equation(panel: Panel, options: LinearOptions, within: bool) -> tuple[Selector, Equation]:
    selector = Selector(panel)
    weights = keep_weighted(selector, options.weights)
    return selector, build_equation(
        Variables(options.parsed.factors, selector), options, weights, options.min_periods, within
    )


def coefficients_of(solution: Solution, covariance: Floats | None, df: int | None) -> Coefficients:
    columns = [solution.system.columns[position] for position in solution.system.regressors]
    names, roles = [column.name for column in columns], [column.role for column in columns]
    return Coefficients(names, roles, solution.coefficients, covariance, df)


def linear_fit(solution: Solution, options: LinearOptions, selector: Selector) -> Fit:
    system, panel = solution.system, selector.panel
    total = system.total_squares(system.outcome)
    if total <= 1e-24 * float(system.equation.outcome.values @ system.equation.outcome.values):
        raise StudyError(
            f"The outcome '{system.equation.outcome.name}' does not vary"
            f"{' within people' if system.absorbed else ''} in this sample. Check the formula and the sample."
        )
    variance = Variance.of(system, options.analytic_vcov(panel.id))
    statistics = [Statistic("n_obs", len(system.matrix))]
    if panel.id:
        statistics.append(Statistic("n_units", system.equation.units.count))
    if variance.clusters:
        statistics.append(Statistic("n_clusters", variance.clusters.count))
    statistics.append(Statistic("r2", 1 - solution.squares / total))
    details = Result(
        variance=describe_variance(variance, options.cluster_column(panel.id)),
        statistic_rows=tuple(statistics),
        notes=(*selector.notes, *system.notes, *_cautions(solution, variance, options)),
        stages=tuple(selector.stages),
    )
    details += resting_on(lambda: linear_footings(solution))
    if options.vcov in ("none", "bootstrap"):
        covariance, details = None, replace(details, variance=NO_VARIANCE)
    else:
        covariance = variance.of_solution(solution)
    return Fit(coefficients_of(solution, covariance, variance.df), details, state=LinearState(solution, variance))


def describe_variance(variance: Variance, cluster: str | None) -> str:
    return {
        "iid": "Standard errors assume independent errors of equal variance.",
        "robust": "Standard errors are robust to heteroskedasticity (HC1).",
        "cluster": f"Standard errors are clustered by {cluster}.",
    }[variance.kind]


def _cautions(solution: Solution, variance: Variance, options: LinearOptions) -> list[str]:
    system, clusters = solution.system, variance.clusters
    cautions: list[str] = []
    if solution.fits_exactly:
        cautions.append(Caution("The model fits the outcome exactly, so its standard errors and tests mean nothing."))
    elif options.vcov != "none":
        cautions += variance.cautions(solution)
    if clusters and system.absorbed and not system.equation.units.holds_constant(clusters.codes):
        inflation = ((variance.rows - variance.parameters) / solution.df_resid) ** 0.5
        cautions.append(
            "People are not nested in the clusters. Counting their fixed effects as parameters would multiply "
            f"the standard errors by {inflation:.3f}."
        )
    kept = system.names(system.regressors)
    if lost := [column.name for column in system.equation.endogenous if column.name not in kept]:
        cautions.append(f"The endogenous {listing(lost)} could not be estimated.")
    return cautions
