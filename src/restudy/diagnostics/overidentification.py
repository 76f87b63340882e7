"""Tests that the instruments agree with one another."""

from dataclasses import replace

import numpy as np

from restudy.diagnostics.first_stage import ReducedForm
from restudy.estimators.core.columns import combine
from restudy.estimators.core.inference import SINGULAR, chi_squared, not_applicable, wald
from restudy.estimators.core.least_squares import Solution
from restudy.estimators.core.result import Result


def overidentification_tests(form: ReducedForm, solution: Solution) -> Result:
    """Sargan's test, Wooldridge's (1995) score test and Hansen's J.

    All three test the 2SLS residuals against the part of the instruments that the first-stage predictions
    leave. They differ in the variance: homoskedastic, robust, and clustered when the model is.
    """
    spare = form.instruments - len(form.names)
    if not spare:
        return not_applicable("test of overidentifying restrictions", "the model is exactly identified")
    unused = np.linalg.qr(form.slopes[:, :-1], mode="complete")[0][:, len(form.names) :]
    design = combine(form.excluded, unused)
    moments = design.T @ solution.residuals
    sargan = float(moments @ moments) / solution.squares * form.system.df_resid(0)
    result = Result(statistic_rows=(chi_squared("sargan", sargan, spare),))
    for name, variance in {
        "overid_score": replace(form.variance, clusters=None),
        "hansen_j": form.variance,
    }.items():
        scores = variance.scores(design, solution.residuals)
        meat = scores.T @ scores
        if variance.clusters is None and name == "hansen_j":
            # Demeaning shrinks the residuals, which only clustering undoes by itself.
            meat *= variance.rows / form.system.df_resid(0)
        value = wald(moments, meat) if len(scores) > spare else None
        if value is None:
            result += not_applicable(name, SINGULAR)
        else:
            result += Result(statistic_rows=(chi_squared(name, value, spare),))
    return result
