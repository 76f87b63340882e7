"""Logistic regression by Newton's method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from restudy.base.arrays import Floats, Mask
from restudy.base.errors import StudyError
from restudy.base.wording import count, listing
from restudy.estimators.core.binary import BinaryFit, fit_binary, inverse_information
from restudy.estimators.core.design import Column, intercept, stack

MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Propensities:
    """The rows that are `separated` have their limit, 0 or 1. `cause` says which variables do that."""

    values: Floats
    separated: Mask
    cause: str

    @classmethod
    def of(cls, columns: Sequence[Column], outcome: Mask, weights: Floats) -> "Propensities":
        columns = columns if columns[0].role == "intercept" else [intercept(len(outcome)), *columns]
        design = stack(columns)
        logit = fit_logit(design, outcome, weights)
        values = np.where(logit.separated, outcome, special.expit(design[:, logit.columns] @ logit.coefficients))
        return cls(values, logit.separated, separation_cause(logit, [column.name for column in columns]))


def fit_logit(design: Floats, outcome: Mask, weights: Floats) -> BinaryFit:
    return fit_binary(design, outcome, weights, _maximize)


def separation_cause(logit: BinaryFit, names: Sequence[str]) -> str:
    causes = [names[position] for position in logit.separating]
    rows = count(int(logit.separated.sum()), "row")
    return f"{listing(causes, most=8)} predict{'s' * (len(causes) == 1)} {rows} perfectly"


def _maximize(signed: Floats, weights: Floats) -> Floats:
    """Maximizes the weighted sum of log expit(signed @ b)."""
    weights = weights / weights.mean()
    solution, index = np.zeros(signed.shape[1]), np.zeros(len(signed))
    for _ in range(MOST_ITERATIONS):
        missed = special.expit(-index)
        gradient = signed.T @ (weights * missed)
        step = inverse_information(signed.T @ (signed * (weights * missed * (1 - missed))[:, None])) @ gradient
        gain, change, length = gradient @ step, signed @ step, 1.0
        start = weights @ special.log_expit(index) if gain > 1e-6 else -np.inf
        while start > -np.inf and weights @ special.log_expit(index + length * change) < start and length > 1e-10:
            length /= 2
        solution, index = solution + length * step, index + length * change
        if gain < 1e-12:
            return solution
    raise StudyError(f"The logit did not converge in {MOST_ITERATIONS} iterations. Use fewer variables.")
