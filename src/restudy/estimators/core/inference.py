"""Standard errors, intervals and Wald tests from coefficients and their covariance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise, zip_longest
from typing import Any, Protocol

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.phrases import say
from restudy.estimators.core.result import Covariance, Estimate, Result, Role, Statistic

LEVEL = 0.95
# Under this share of its terms' sizes, rounding may reach the third digit of a standard error.
_CANCELLED = 1e-13


class Law(Protocol):
    """Tests of some values that take the place of Student's t."""

    def transformed(self, loadings: Floats) -> "Law": ...

    def inference(self, values: Floats) -> Floats:
        """(k, 3): each value's p-value, and the ends of its interval."""

    def joint_p_value(self, values: Floats) -> float | None: ...


@dataclass(frozen=True)
class Coefficients:
    """One equation, at one or several quantiles. `df` is that of Student's t; None means the normal law.

    `draws` are the (replications, k) bootstrap draws, and `intervals` (k, 2) bounds that replace the usual ones.
    A value of NaN is not identified, and is left out of the results.
    """

    terms: Sequence[str]
    roles: Sequence[Role]
    values: Floats
    covariance: Floats | None
    df: int | None = None
    quantiles: Sequence[float | None] | None = None
    draws: Floats | None = None
    intervals: Floats | None = None
    law: Law | None = None

    @property
    def places(self) -> list[tuple[str, float | None]]:
        return list(zip_longest(self.terms, self.quantiles or ()))

    @property
    def keys(self) -> list[str]:
        """A name for each value: its term, with its quantile if it has one."""
        return [term if quantile is None else f"{term}@{quantile}" for term, quantile in self.places]

    def rows(self, equation: str = "main") -> list[Estimate]:
        inference = np.full((len(self.terms), 4), np.nan)
        if self.covariance is not None:
            errors = np.sqrt(np.maximum(np.diag(self.covariance), 0))
            df = np.inf if self.df is None else self.df
            # With no spread at all, a zero is as likely as can be, and any other value impossible.
            ratios = np.divide(self.values, errors, out=np.where(self.values, np.inf, 0), where=errors != 0)
            margin = special.stdtrit(df, (1 + LEVEL) / 2) * errors
            p_values = 2 * special.stdtr(df, -np.abs(ratios))
            inference = np.column_stack([errors, p_values, self.values - margin, self.values + margin])
        if self.intervals is not None:
            inference[:, 2:] = self.intervals
        if self.law is not None:
            inference[:, 1:] = self.law.inference(self.values)
        inference[[role == "ancillary" for role in self.roles], 1] = np.nan
        known = np.where(np.isnan(inference), np.array(None), inference).tolist()
        return [
            Estimate(term, float(value), error, p_value, low, high, equation, role, quantile=quantile)
            for (term, quantile), role, value, (error, p_value, low, high) in zip(
                self.places, self.roles, self.values, known, strict=True
            )
            if not np.isnan(value)
        ]

    def transformed(
        self,
        loadings: Floats,
        terms: Sequence[str],
        quantiles: Sequence[float | None] | None,
        shift: Floats | float = 0.0,
    ) -> "Coefficients":
        """The values times (m, k) `loadings`, plus `shift`."""
        values = _product(loadings, self.values) + shift
        covariance = None if self.covariance is None else _product(loadings, _product(loadings, self.covariance).T)
        if covariance is not None and self.covariance is not None:
            # Clustering several ways can give a negative variance, and terms that nearly cancel leave only rounding.
            most = _product(np.abs(loadings), np.sqrt(np.abs(np.diag(self.covariance)))) ** 2
            is_identity = np.abs(values - shift) <= _CANCELLED * _product(np.abs(loadings), np.abs(self.values))
            unknown = np.diag(covariance) < np.where(is_identity, -1e-9, _CANCELLED) * most
            covariance[unknown] = covariance[:, unknown] = np.nan
        draws = None if self.draws is None else _product(loadings, self.draws.T).T + shift
        roles: list[Role] = ["regressor"] * len(terms)
        intervals = None if draws is None or self.intervals is None else percentile_intervals(draws)
        return Coefficients(
            terms,
            roles,
            values,
            covariance,
            self.df,
            quantiles,
            draws,
            intervals,
            self.law and self.law.transformed(loadings),
        )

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

    Inference is left to `summarize`, so that a bootstrap can replace the covariances of the main equation and
    of the `others`. `tests` runs on the `tested` one after that. `state` is for the estimator's own diagnostics.
    `scores` gives the rows that the main equation rests on, by their labels, and (n, k) terms whose sandwich is its
    covariance. Without it, only a bootstrap can relate the model to another.
    `joint` is the covariance of all the equations, in their order, for hypotheses that use several.
    """

    coefficients: Coefficients
    details: Result
    tests: Callable[[Coefficients], Result] | None = None
    state: Any = None
    others: dict[str, Coefficients] = field(default_factory=dict)
    scores: Callable[[], tuple[Any, Floats]] | None = None
    joint: Floats | None = None
    tested: str = "main"

    @classmethod
    def of(cls, equations: dict[str, Coefficients], joint: Floats | None, details: Result, **others: Any) -> "Fit":
        """Gives each equation its part of the `joint` covariance."""
        ends = np.cumsum([0, *(len(one.terms) for one in equations.values())])
        own = {
            name: replace(one, covariance=None if joint is None else joint[start:end, start:end])
            for (name, one), (start, end) in zip(equations.items(), pairwise(ends), strict=True)
        }
        return cls(own.pop("main"), details, others=own, joint=joint, **others)

    def pooled(self) -> Coefficients:
        """The main equation's terms, then those of the others as `equation[term]`, if they can be related."""
        main, parts = self.coefficients, self.equations.values()
        if self.joint is None and main.covariance is not None:
            return main
        draws = None if main.draws is None else np.hstack([np.asarray(one.draws) for one in parts])
        return Coefficients(
            [*main.terms, *(f"{name}[{term}]" for name, one in self.others.items() for term in one.terms)],
            [role for one in parts for role in one.roles],
            np.concatenate([one.values for one in parts]),
            self.joint,
            main.df,
            [quantile for one in parts for _, quantile in one.places],
            draws,
            None if main.intervals is None or draws is None else percentile_intervals(draws),
        )

    @property
    def equations(self) -> dict[str, Coefficients]:
        return {"main": self.coefficients} | self.others

    def summarize(self, combinations: Sequence[Estimate] = ()) -> Result:
        main = self.coefficients
        rows = [*main.rows(), *combinations]
        rows += [row for equation, other in self.others.items() for row in other.rows(equation)]
        result = Result(estimate_rows=tuple(rows))
        if main.covariance is not None:
            known = ~np.isnan(main.values)
            matrix = main.covariance[np.ix_(known, known)].tolist()
            result += Result(covariances=(Covariance(tuple(compress(main.keys, known)), tuple(map(tuple, matrix))),))
        return result + self.details + (self.tests(self.equations[self.tested]) if self.tests else Result())


NO_VARIANCE = say("No standard errors were computed.")
SINGULAR = say("its covariance matrix is singular, as happens with few clusters or a dummy for very few rows")
UNKNOWN_VARIANCE = say(
    "its variance is unknown, negative, or lost in rounding. The last happens with powers of a calendar year: "
    "count the years from one in the sample"
)


def _product(loadings: Floats, values: Floats) -> Floats:
    """An unknown value with a loading of zero leaves the product known."""
    unknown = np.isnan(values)
    if not unknown.any():
        return loadings @ values
    return np.where((loadings != 0) @ unknown, np.nan, loadings @ np.where(unknown, 0, values))


def percentile_intervals(draws: Floats) -> Floats:
    return np.array(
        [np.quantile(known, [(1 - LEVEL) / 2, (1 + LEVEL) / 2]) if len(known) else [np.nan] * 2
         for known in (values[~np.isnan(values)] for values in draws.T)]
    )  # fmt: skip


def wald(values: Floats, covariance: Floats) -> float | None:
    """values' covariance^-1 values, or None when the covariance is not positive definite."""
    if not (np.diag(covariance) > 0).all():
        return None
    scale = np.sqrt(np.diag(covariance))
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    if eigenvalues[0] < 1e-12 * eigenvalues[-1]:
        return None
    return float(np.sum((vectors.T @ (values / scale)) ** 2 / eigenvalues))


def chi_squared(name: str, value: float, df: int, term: str = "", quantile: float | None = None) -> Statistic:
    return Statistic(name, float(value), term, df, p_value=float(special.chdtrc(df, value)), quantile=quantile)


def f_test(name: str, wald_value: float, df: int, df_resid: int, term: str = "") -> Statistic:
    value = float(wald_value / df)
    return Statistic(name, value, term, df, df_resid, float(special.fdtrc(df, df_resid, value)))


def not_applicable(name: str, reason: str) -> Result:
    return Result(notes=(say("No {}: {}.", name, reason),))
