"""Quantile regression of an outcome censored at a fixed limit.

Chernozhukov and Hong's (2002) three steps find the rows whose quantile is clear of the limit. Powell's (1986)
estimator goes on from there by Buchinsky's (1994) iterated linear programs.
"""

import numpy as np

from restudy.base.arrays import Floats, Mask
from restudy.base.errors import StudyError
from restudy.base.wording import count, listing
from restudy.data.panel import Panel
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.logistic import propensities
from restudy.estimators.core.result import Statistic
from restudy.estimators.quantile.options import Censored
from restudy.estimators.quantile.sample import Sample, by_quantile, each_quantile
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.univariate import check_loss
from restudy.estimators.quantile.whitened import Whitened

# The shares of doubtful rows that the first two steps leave out (Chernozhukov, Fernández-Val and Kowalski 2015).
FIRST_MARGIN, SECOND_MARGIN = 0.10, 0.03
ROWS_A_PARAMETER = 3
MOST_ITERATIONS = 100


def fit_censored(panel: Panel, options: Censored) -> Fit:
    sample = Sample.of(panel, options)
    design, sign = sample.whiten(sample.equation.exogenous), 1 if options.censoring == "left" else -1
    # Right censoring is left censoring of the negated outcome, at the mirrored quantile.
    problem = _Problem(design, sign * sample.outcome, sign * options.limit)
    _check_limit(sample, problem, options)
    free = (
        propensities(design.matrix, problem.is_free.astype(float), sample.weights)
        if not problem.is_free.all()
        else None
    )
    found = {}
    for quantile in options.quantiles:
        level = quantile if sign > 0 else 1 - quantile
        slopes = problem.three_steps(level, free)
        if slopes is not None and options.method == "powell":
            slopes = problem.powell(level, slopes)
        if slopes is not None and problem.is_identified(slopes):
            found[quantile] = (
                slopes,
                problem.objective(slopes, level) * sample.weight_scale,
                problem.clear(slopes).sum(),
            )
    censored = int((~problem.is_free).sum())
    if lost := [f"{quantile:g}" for quantile in options.quantiles if quantile not in found]:
        message = (
            f"The quantile {listing(lost)} is not identified: with {count(censored, 'row')} of {design.rows:,} "
            "censored, too few have that quantile clear of the limit to fit every coefficient."
        )
        if not found:
            raise StudyError(f"{message} Ask for quantiles further from the limit.")
        sample.notes.append(message)
    slopes_found, objectives, selected = zip(*found.values(), strict=True)
    main = by_quantile(design.columns, sign * np.array(slopes_found) @ design.loadings.T, list(found))
    statistics = [*each_quantile("objective", objectives, found), *each_quantile("n_selected", selected, found)]
    return sample.fit(main, [Statistic("n_censored", censored), *statistics])


def _check_limit(sample: Sample, problem: "_Problem", options: Censored) -> None:
    beyond = np.flatnonzero(problem.outcome < problem.limit - problem.rounding)
    if len(beyond):
        row = sample.selector.panel.frame.index[sample.equation.rows[beyond[0]]]
        raise StudyError(
            f"The outcome passes the {options.censoring} limit of {options.limit:g} in {count(len(beyond), 'row')}, "
            f"first in row {row} ({sample.outcome[beyond[0]]:g}). Check `censoring` and `limit`."
        )
    if not problem.is_free.any():
        raise StudyError(f"Every row is censored at {options.limit:g}. Check `limit` and the sample.")
    if problem.is_free.all():
        sample.notes.append(f"No row is censored at {options.limit:g}. Check `limit`.")


class _Problem:
    """An outcome censored from below."""

    def __init__(self, design: Whitened, outcome: Floats, limit: float) -> None:
        self.design, self.outcome, self.limit = design, outcome, limit
        # A limit stored in single precision differs from the written one.
        self.rounding = 2e-7 * abs(limit) + 1e-12 * float(outcome.std())
        self.is_free = outcome > limit + self.rounding

    def clear(self, slopes: Floats) -> Mask:
        return slopes @ self.design.matrix > self.limit + self.rounding + 1e-9 * self.outcome.std()

    def objective(self, slopes: Floats, level: float) -> float:
        return check_loss(
            self.outcome - np.maximum(slopes @ self.design.matrix, self.limit), level, self.design.weights
        )

    def is_identified(self, slopes: Floats) -> bool:
        return self._spans(self.clear(slopes))

    def three_steps(self, level: float, free: Floats | None) -> Floats | None:
        if free is None:
            return self._fit(level, self.is_free)
        likely = free > 1 - level
        slopes = self._fit(level, _surest(free, likely, FIRST_MARGIN))
        return (
            None
            if slopes is None
            else self._fit(level, _surest(slopes @ self.design.matrix, self.clear(slopes), SECOND_MARGIN))
        )

    def powell(self, level: float, three_step: Floats) -> Floats:
        """The objective is not convex, so this is the best point on the paths from two starts."""
        visited: dict[bytes, Floats] = {}
        for slopes in (three_step, self._fit(level, np.ones(self.design.rows, bool))):
            for _ in range(MOST_ITERATIONS):
                if slopes is None or (key := slopes.round(11).tobytes()) in visited:
                    break
                visited[key] = slopes
                slopes = self._fit(level, self.clear(slopes), near=slopes)
        candidates = [slopes for slopes in visited.values() if self.is_identified(slopes)] or [three_step]
        return min(candidates, key=lambda slopes: self.objective(slopes, level))

    def _spans(self, rows: Mask) -> bool:
        chosen = self.design.matrix[:, rows]
        return (
            rows.sum() >= ROWS_A_PARAMETER * len(chosen)
            and np.linalg.eigvalsh(chosen @ chosen.T)[0] > 1e-8 * rows.sum()
        )

    def _fit(self, level: float, rows: Mask, near: Floats | None = None) -> Floats | None:
        if not self._spans(rows):
            return None
        weights = None if self.design.weights is None else self.design.weights[rows]
        part = Whitened.of([column.take(rows) for column in self.design.columns], weights)
        if part.dropped:
            return None
        start = None if near is None else np.array([np.linalg.solve(part.loadings, self.design.loadings @ near)], float)
        coefficients = part.loadings @ solve(part, self.outcome[rows], np.array([level]), start=start).slopes[0]
        return np.asarray(np.linalg.solve(self.design.loadings, coefficients), float)


def _surest(scores: Floats, rows: Mask, margin: float) -> Mask:
    """`rows` without the share `margin` of them that has the lowest scores."""
    return rows & (scores >= np.quantile(scores[rows], margin) - 1e-9 * np.ptp(scores)) if rows.any() else rows
