"""Every diagnostic that applies to a linear model."""

from restudy.diagnostics.anderson_rubin import anderson_rubin
from restudy.diagnostics.first_stage import ReducedForm, first_stages
from restudy.diagnostics.hausman import effects_tests, endogeneity_tests
from restudy.diagnostics.intertemporal import intertemporal_tests
from restudy.diagnostics.overidentification import overidentification_tests
from restudy.diagnostics.residuals import heteroskedasticity_tests, serial_correlation_tests
from restudy.diagnostics.weak_instruments import weak_instrument_tests
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.result import Result
from restudy.estimators.linear.options import LinearOptions
from restudy.estimators.linear.regression import LinearState


def diagnose(fit: Fit, options: LinearOptions) -> Result:
    if options.vcov == "none":
        return Result()
    state: LinearState = fit.state
    solution, variance = state.solution, state.variance
    if solution.fits_exactly:
        return Result()
    result = Result()
    if solution.system.endogenous:
        result += _instrument_tests(state)
    if state.theta is None:
        result += heteroskedasticity_tests(solution, variance) + serial_correlation_tests(solution)
    else:
        result += effects_tests(solution, variance, state.theta)
    if solution.system.absorbed:
        result += intertemporal_tests(state)
    if options.vcov == "bootstrap":
        result += Result(notes=(f"Diagnostics use the closed-form variance ({variance.kind}), not the bootstrap.",))
    elif "correction" in fit.coefficients.roles and solution.system.endogenous:
        result += Result(notes=("The first stages and the tests of the instruments take the ratios as known.",))
    return result


def _instrument_tests(state: LinearState) -> Result:
    solution, variance = state.solution, state.variance
    form = ReducedForm.of(solution.system, variance.kind)
    result = first_stages(form, solution) + overidentification_tests(form, solution)
    if form.is_degenerate:
        return result + Result(
            notes=(
                "The instruments predict an endogenous regressor, or a combination of them, exactly. The joint "
                "tests of weak instruments and of endogeneity do not apply.",
            )
        )
    return result + weak_instrument_tests(form) + anderson_rubin(form) + endogeneity_tests(form, solution, variance)
