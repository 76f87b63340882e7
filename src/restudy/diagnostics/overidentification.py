"""Tests that the instruments agree with one another."""

from dataclasses import replace

import numpy as np

from restudy.diagnostics.first_stage import ReducedForm
from restudy.estimators.core.cautions import Caution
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
    by_row = replace(form.variance, clusters=None)
    # Demeaning shrinks the residuals, which only clustering undoes by itself.
    shrinkage = form.system.df_resid(0) / form.variance.rows
    forms = {
        "overid_score": (by_row, shrinkage),
        **({"overid_score_uncorrected": (by_row, 1.0)} if form.system.absorbed else {}),
        "hansen_j": (form.variance, 1.0 if form.variance.clusters else shrinkage),
    }
    for name, (variance, factor) in forms.items():
        scores = variance.scores(design, solution.residuals)
        value = wald(moments, scores.T @ scores) if len(scores) > spare else None
        if value is None:
            result += not_applicable(name, SINGULAR)
        else:
            result += Result(statistic_rows=(chi_squared(name, value * factor, spare),))
    if form.system.absorbed:
        text = "overid_score_uncorrected ignores the fixed effects, and rejects too often in short panels."
        result += Result(notes=(Caution(text, statistics=["overid_score_uncorrected"]),))
    return result
