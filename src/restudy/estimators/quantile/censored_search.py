"""The points that the methods for a censored quantile visit. Powell's objective, not convex, ranks them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from restudy.base.arrays import Floats, Mask
from restudy.estimators.core.design import directions_unseen, stack
from restudy.estimators.core.logistic import Propensities
from restudy.estimators.quantile.solver import solve
from restudy.estimators.quantile.ties import bulk
from restudy.estimators.quantile.univariate import check_loss, weighted_quantiles
from restudy.estimators.quantile.whitened import Whitened

# The shares of doubtful rows that the first two steps leave out (Chernozhukov, Fernández-Val and Kowalski 2015).
FIRST_MARGIN, SECOND_MARGIN = 0.10, 0.03
ROWS_A_PARAMETER = 3
MOST_TRIALS = 200
_BATCH_VALUES = 4_000_000


class Step(NamedTuple):
    """A plain quantile regression on some rows, whose solution may be known to be `near` a point."""

    level: float
    rows: Mask
    near: Floats | None = None


class CensoredProblem:
    """An outcome censored from below. `weights` are on the user's scale."""

    def __init__(self, design: Whitened, outcome: Floats, limit: float, weights: Floats) -> None:
        self.design, self.columns, self.matrix = design, design.columns, stack(design.columns)
        self.outcome, self.limit, self.weights = outcome, limit, weights
        scale = bulk(outcome[outcome > limit] - limit).item() if (outcome > limit).any() else 0
        # A limit stored in single precision differs from the written one.
        self.rounding = 2e-7 * abs(limit) + 1e-12 * scale
        self.is_free = outcome > limit + self.rounding
        self._least_clear = limit + self.rounding + 1e-9 * scale

    def clear(self, slopes: Floats) -> Mask:
        return self.matrix @ slopes > self._least_clear

    def objective(self, slopes: Floats, level: float) -> float:
        return check_loss(self.outcome - np.maximum(self.matrix @ slopes, self.limit), level, self.weights)

    def is_usable(self, slopes: Floats, level: float) -> bool:
        """Whether enough rows are clear to tell the slopes, and they do no worse than a constant."""
        constant = self.limit
        if self.columns[0].role == "intercept":
            constant = weighted_quantiles(self.outcome, np.array([level]), self.weights)[0]
        bound = check_loss(self.outcome - constant, level, self.weights)
        return self._suffice(self.clear(slopes)) and self.objective(slopes, level) <= bound * (1 + 1e-9)

    def three_steps(self, levels: Floats) -> list[list[Floats]]:
        """For each level, the fits of the second and the third step, or none if their rows do not suffice."""
        if self.is_free.all():
            plain = self._fit([Step(level, self.is_free) for level in levels])
            return [[] if slopes is None else [slopes] for slopes in plain]
        likely = [Step(level, self._surest(self._free, self._free > 1 - level, FIRST_MARGIN)) for level in levels]
        seconds = {place: slopes for place, slopes in enumerate(self._fit(likely)) if slopes is not None}
        surest = [
            Step(levels[place], self._surest(self.matrix @ slopes, self.clear(slopes), SECOND_MARGIN), slopes)
            for place, slopes in seconds.items()
        ]
        thirds = dict(zip(seconds, self._fit(surest), strict=True))
        return [[] if (third := thirds.get(place)) is None else [seconds[place], third] for place in range(len(levels))]

    def iterations(self, starts: dict[float, Floats], most: int) -> dict[float, list[Floats]]:
        """Buchinsky's, each on the rows that the last left clear: from each level's start, and from its plain fit."""
        visited: dict[float, list[Floats]] = {level: [] for level in starts}
        steps = [Step(level, self.clear(start), start) for level, start in starts.items()]
        steps += [Step(level, np.ones(len(self.outcome), bool), start) for level, start in starts.items()]
        tried: set[tuple[float, bytes]] = set()
        for _ in range(most):
            fresh = {
                key: step for step in steps if (key := (step.level, np.packbits(step.rows).tobytes())) not in tried
            }
            tried |= set(fresh)
            found = zip(fresh.values(), self._fit(list(fresh.values())), strict=True)
            steps = [Step(step.level, self.clear(slopes), slopes) for step, slopes in found if slopes is not None]
            if not steps:
                break
            for step in steps:
                visited[step.level] += [] if step.near is None else [step.near]
        return visited

    @cached_property
    def _free(self) -> Floats:
        return Propensities.of(self.columns, self.is_free, self.weights).values

    @cached_property
    def _counts(self) -> Floats:
        """How many rows each stands for: whole weights in their lowest terms, or others in units of the least."""
        whole = self.weights.round()
        if np.allclose(self.weights, whole, rtol=1e-12, atol=0) and whole.max() < 2**53:
            return whole / np.gcd.reduce(whole.astype(np.int64))
        return self.weights / self.weights.min()

    def _surest(self, scores: Floats, rows: Mask, margin: float) -> Mask:
        """`rows` without the share `margin` of their weight that has the lowest scores."""
        if not rows.any():
            return rows
        order = np.argsort(scores[rows])
        reached = np.cumsum(self._counts[rows][order])
        first = min(np.searchsorted(reached, np.ceil(margin * (reached[-1] - 1) - 1e-9), "right"), len(order) - 1)
        return rows & (
            scores >= scores[rows][order[first]] - 1e-9 * np.ptp(scores[rows]) - 1e-13 * abs(scores[rows]).max()
        )

    def _suffice(self, rows: Mask) -> bool:
        if rows.sum() >= ROWS_A_PARAMETER * len(self.columns):
            return True
        rank = len(self.columns) - directions_unseen(self.columns, rows).shape[1]
        return bool(rank and rows.sum() >= ROWS_A_PARAMETER * rank)

    def _fit(self, steps: list[Step]) -> list[Floats | None]:
        """Together on the whole design, as that is faster, where a step's rows identify every coefficient."""
        design = self.design
        found: dict[int, Floats] = {}
        whole = [place for place, step in enumerate(steps) if self._spans(step.rows)]
        size = max(_BATCH_VALUES // design.rows, 1)
        for first in range(0, len(whole), size):
            places = whole[first : first + size]
            levels, rows, near = zip(*(steps[place] for place in places), strict=True)
            start = None if near[0] is None else np.linalg.solve(design.loadings, np.array(near).T).T.astype(float)
            optima = solve(design, self.outcome, np.array(levels), np.array(rows, float), start)
            found |= dict(zip(places, design.through(optima.basis, self.outcome), strict=True))
        return [found[place] if place in found else self._fit_part(step) for place, step in enumerate(steps)]

    def _spans(self, rows: Mask) -> bool:
        chosen = self.design.matrix[:, rows]
        enough = rows.sum() >= ROWS_A_PARAMETER * len(chosen)
        return bool(enough and np.linalg.eigvalsh(chosen @ chosen.T)[0] > 1e-8 * rows.sum())

    def _fit_part(self, step: Step) -> Floats | None:
        if not self._suffice(step.rows):
            return None
        part = Whitened.of([column.take(step.rows) for column in self.columns], self.weights[step.rows])
        if not part.width:
            return None
        slopes, fitted = np.zeros(len(self.columns)), solve(part, self.outcome[step.rows], np.array([step.level]))
        slopes[[column.name not in part.dropped for column in self.columns]] = part.loadings @ fitted.slopes[0]
        for direction in directions_unseen(self.columns, step.rows).T:
            slopes += self._best_step(step.level, slopes, direction) * direction
        return slopes

    def _best_step(self, level: float, slopes: Floats, direction: Floats) -> float:
        """Along a direction that only other rows feel, as a rare level's do: through one of them, or to censor all."""
        speeds = self.matrix @ direction
        moved = np.abs(speeds) > 1e-6 * np.abs(speeds).max()
        speeds, fitted, outcome = speeds[moved], self.matrix[moved] @ slopes, self.outcome[moved]
        passing = np.unique(((outcome - fitted) / speeds)[self.is_free[moved]])
        sinking = (self.limit - self.outcome.std() - fitted) / speeds
        trials = [sinking.min(), sinking.max(), *passing[:: len(passing) // MOST_TRIALS + 1]]
        losses = np.array(
            [
                check_loss(outcome - np.maximum(fitted + t * speeds, self.limit), level, self.weights[moved])
                for t in trials
            ]
        )
        return float(trials[int((losses <= losses.min() * (1 + 1e-12)).argmax())])
