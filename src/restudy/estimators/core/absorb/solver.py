"""Removes several effects from columns with `within`, by preconditioned least squares."""

import warnings
from collections.abc import Callable
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Integers
from restudy.base.errors import StudyError
from restudy.estimators.core.absorb.effects import Effects

TOLERANCE = 1e-8
MOST_ITERATIONS = 5_000
_BATCH_VALUES = 12_000_000


def columns_of(matrix: Floats, positions: Integers) -> Floats:
    """The matrix itself if these are all its columns, or else a column-major copy."""
    return matrix if len(positions) == matrix.shape[1] else matrix.T[positions].T


def on_columns(matrix: Floats, positions: Integers, change: Callable[[Floats], None]) -> None:
    if len(positions):
        change(part := columns_of(matrix, positions))
        if part is not matrix:
            matrix[:, positions] = part


class Solver:
    """A column's result depends on that column and the effects alone, never on what was solved before.

    Where the levels are `well_mixed`, plain scaling will likely do, and a factorization would cost most.
    """

    def __init__(self, effects: Effects, weights: Floats | None, well_mixed: bool) -> None:
        self.effects, self.weights, self._solvers = effects, weights, dict[str, Any]()
        # The factorization is fastest where few rows link the levels, but can diverge on slopes that overlap.
        self.attempts = [("Diagonal", MOST_ITERATIONS // 125)] * well_mixed
        self.attempts += [
            ("Additive", MOST_ITERATIONS // 20),
            ("Diagonal", MOST_ITERATIONS),
            ("Additive", MOST_ITERATIONS),
        ]

    def remove(self, matrix: Floats) -> None:
        """In place, on a column-major matrix."""
        lengths = np.array([np.linalg.norm(values) for values in matrix.T])
        # By a power of two, which rounds nothing, to a length at which the solver's own floors do not bind.
        scales = np.ldexp(1.0, np.frexp(lengths)[1])
        matrix /= scales
        size = max(_BATCH_VALUES // len(matrix), 2)
        for start in range(0, len(scales), size):
            self._remove(matrix[:, start : start + size])
        matrix *= scales

    def _remove(self, matrix: Floats) -> None:
        left = np.arange(matrix.shape[1])
        for method, iterations in self.attempts:
            if (solved := self._solve(method, columns_of(matrix, left), iterations)) is None:
                continue
            for position, values in compress(zip(left, solved.demeaned.T, strict=True), solved.converged):
                matrix[:, position] = values
            if not len(left := left[np.logical_not(solved.converged)]):
                return
        raise StudyError(
            f"The effects of `absorb` did not converge in {MOST_ITERATIONS:,} iterations. Remove an effect that "
            "nearly repeats the others, or check the slopes and the weights for extreme values."
        )

    def _solve(self, method: str, columns: Floats, iterations: int) -> Any:
        """None if the method breaks down."""
        import within

        try:
            with warnings.catch_warnings():
                # They tell of redundant levels, which are counted apart.
                warnings.simplefilter("ignore", UserWarning)
                if method not in self._solvers:
                    preconditioner = getattr(within.PreconditionerConfig, method)()
                    self._solvers[method] = within.Solver(self._design, self.weights, preconditioner)
                return self._solvers[method].solve_batch(columns, within.LsmrOptions(TOLERANCE, iterations))
        except (ValueError, RuntimeError):
            return None

    @cached_property
    def _design(self) -> Any:
        import within

        slopes = [one.unit_columns(self.weights)[one.intercept :] if one.slopes else None for one in self.effects]
        parts = zip(self.effects, slopes, strict=True)
        return within.Design(
            [within.Effect(one.levels.codes.astype(np.uint32), one.intercept, own) for one, own in parts]
        )
