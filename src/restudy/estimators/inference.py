"""Standard errors, intervals and Wald tests from coefficients and their covariance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from restudy.arrays import Floats
from restudy.errors import StudyError
from restudy.estimators.result import Covariance, Estimate, Result, Role, Statistic
from restudy.language.combination import parse_combination
from restudy.wording import suggest

LEVEL = 0.95


@dataclass(frozen=True)
class Coefficients:
    """One equation. `df` is that of Student's t; None means the normal law."""

    terms: Sequence[str]
    roles: Sequence[Role]
    values: Floats
    covariance: Floats | None
    df: int | None

    def rows(self, equation: str = "main") -> list[Estimate]:
        if self.covariance is None:
            inference = np.full((len(self.terms), 4), None)
        else:
            errors = np.sqrt(np.maximum(np.diag(self.covariance), 0))
            df = np.inf if self.df is None else self.df
            ratios = np.divide(self.values, errors, out=np.full(len(errors), np.inf), where=errors > 0)
            margin = special.stdtrit(df, (1 + LEVEL) / 2) * errors
            p_values = 2 * special.stdtr(df, -np.abs(ratios))
            inference = np.column_stack([errors, p_values, self.values - margin, self.values + margin])
        return [
            Estimate(term, float(value), error, p_value, low, high, equation, role)
            for term, role, value, (error, p_value, low, high) in zip(
                self.terms, self.roles, self.values, inference.tolist(), strict=True
            )
        ]

    def combination(self, name: str, text: str) -> Estimate:
        weights = parse_combination(text)
        for term in weights:
            if term is not None and term not in self.terms:
                raise StudyError(
                    f"The combination '{name}' uses '{term}', which is not an estimated term. "
                    f"{suggest(term, self.terms)}"
                )
        loading = np.array([[weights.get(term, 0.0) for term in self.terms]])
        covariance = None if self.covariance is None else loading @ self.covariance @ loading.T
        values = loading @ self.values + weights.get(None, 0.0)
        return Coefficients([name], ["regressor"], values, covariance, self.df).rows("combination")[0]

    def joint_test(self, name: str, role: Role) -> Result:
        """The chi-squared test that all coefficients of a role are zero."""
        tested = [position for position, held in enumerate(self.roles) if held == role]
        if self.covariance is None or not tested:
            return Result()
        value = wald(self.values[tested], self.covariance[np.ix_(tested, tested)])
        if value is None:
            return not_applicable(name, SINGULAR)
        return Result(statistic_rows=(chi_squared(name, value, len(tested)),))


@dataclass(frozen=True)
class Fit:
    """What an estimator returns.

    Inference on the main equation is left to `summarize`, so that a bootstrap can replace the covariance.
    `state` is for the estimator's own diagnostics.
    """

    coefficients: Coefficients
    details: Result
    joint_tests: dict[str, Role] = field(default_factory=dict)
    state: Any = None

    def summarize(self, combinations: dict[str, str]) -> Result:
        main = self.coefficients
        combined = [main.combination(name, text) for name, text in sorted(combinations.items())]
        result = Result(estimate_rows=(*main.rows(), *combined))
        if main.covariance is not None:
            result += Result(covariances=(Covariance(tuple(main.terms), tuple(map(tuple, main.covariance.tolist()))),))
        return sum((main.joint_test(name, role) for name, role in self.joint_tests.items()), result + self.details)


SINGULAR = "its covariance matrix is singular, as happens with few clusters or a dummy for very few rows"


def wald(values: Floats, covariance: Floats) -> float | None:
    """values' covariance^-1 values, or None when the covariance is not positive definite."""
    if not (np.diag(covariance) > 0).all():
        return None
    scale = np.sqrt(np.diag(covariance))
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    if eigenvalues[0] < 1e-12 * eigenvalues[-1]:
        return None
    return float(np.sum((vectors.T @ (values / scale)) ** 2 / eigenvalues))


def chi_squared(name: str, value: float, df: int, term: str = "") -> Statistic:
    return Statistic(name, float(value), term, df, p_value=float(special.chdtrc(df, value)))


def f_test(name: str, wald_value: float, df: int, df_resid: int, term: str = "") -> Statistic:
    value = float(wald_value / df)
    return Statistic(name, value, term, df, df_resid, float(special.fdtrc(df, df_resid, value)))


def not_applicable(name: str, reason: str) -> Result:
    return Result(notes=(f"No {name}: {reason}.",))
