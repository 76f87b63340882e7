"""Removes absorbed effects from columns: directly for one effect, and with `within` for several."""

import hashlib
import warnings
from functools import cached_property
from typing import Any

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.base.memo import MEMO
from restudy.estimators.core.absorb.effects import Effects

TOLERANCE = 1e-9
MOST_ITERATIONS = 5_000
# The solver's error is relative to what it is given, so a remainder this small is solved again.
SMALL_REMAINDER = 1e-2
# With fewer rows, solving costs less than remembering.
REMEMBERED_ROWS = 20_000
_BATCH_VALUES = 12_000_000


def demean(matrix: Floats, effects: Effects, weights: Floats | None, remember: bool = False) -> None:
    """In place, on a column-major (n, p) matrix. `remember` shares the columns with other models of these rows."""
    if (levels := effects.single) is not None:
        remove_means(matrix, levels, weights)
    elif len(effects.members) == 1:
        (effect,) = effects
        for unit in effect.unit_columns(weights):
            weighted = unit if weights is None else unit * weights
            for values in matrix.T:
                values -= unit * effect.levels.sums(weighted * values)[effect.levels.codes]
    elif remember and len(matrix) >= REMEMBERED_ROWS:
        _demean_once(list(matrix.T), _Solver(effects, weights))
    else:
        _Solver(effects, weights).demean(list(matrix.T))


def remove_means(matrix: Floats, units: Groups, weights: Floats | None = None, share: Floats | float = 1.0) -> None:
    """Subtracts, in place, a share of each group's mean from every column."""
    scale = share / (units.sizes if weights is None else units.sums(weights))
    for values in matrix.T:
        values -= (units.sums(values if weights is None else values * weights) * scale)[units.codes]


def _demean_once(columns: list[Floats], solver: "_Solver") -> None:
    new = []
    for values in columns:
        key = hashlib.sha256(solver.checksum + hashlib.sha256(values.data).digest()).hexdigest()
        if (known := MEMO.recall(key)) is not None and len(known) == values.nbytes:
            values[:] = np.frombuffer(known)
        else:
            new.append((key, values))
    solver.demean([values for _, values in new])
    for key, values in new:
        MEMO.remember(key, values.tobytes())


class _Solver:
    """A column's result depends on that column and the effects alone, never on what was solved before."""

    def __init__(self, effects: Effects, weights: Floats | None) -> None:
        self.effects, self.weights = effects, weights
        self.codes = [effect.levels.codes.astype(np.uint32) for effect in effects]
        self._solvers: dict[str, Any] = {}

    @cached_property
    def checksum(self) -> bytes:
        shape = [(effect.intercept, len(effect.slopes)) for effect in self.effects]
        checksum = hashlib.sha256(repr([shape, self.weights is None]).encode())
        for values in (*self.codes, *(slope for effect in self.effects for slope in effect.slopes), self.weights):
            checksum.update(b"" if values is None else np.ascontiguousarray(values).data)
        return checksum.digest()

    def demean(self, columns: list[Floats]) -> None:
        for _ in range(2):
            before = [self._centred_length(values) for values in columns]
            varying = [(values, length) for values, length in zip(columns, before, strict=True) if length]
            size = max(_BATCH_VALUES // len(self.codes[0]), 2)
            for start in range(0, len(varying), size):
                self._remove(varying[start : start + size])
            columns = [values for values, length in varying if np.linalg.norm(values) < SMALL_REMAINDER * length]

    def _centred_length(self, values: Floats) -> float:
        if self.effects.has_intercept:
            values -= values.mean()
        return float(np.linalg.norm(values))

    def _remove(self, columns: list[tuple[Floats, float]]) -> None:
        # The factorization is fastest where few rows link the levels, but can diverge on slopes that overlap.
        attempts = [("Additive", MOST_ITERATIONS // 20), ("Diagonal", MOST_ITERATIONS), ("Additive", MOST_ITERATIONS)]
        for method, iterations in [("Diagonal", 40)] * self._is_well_mixed + attempts:
            scaled = np.empty((len(self.codes[0]), len(columns)), order="F")
            for target, (values, length) in zip(scaled.T, columns, strict=True):
                np.divide(values, length, out=target)
            solved = self._solve(method, scaled, TOLERANCE, iterations)
            outcomes = list(zip(columns, solved.demeaned.T, solved.converged, strict=True))
            for (values, length), left, converged in outcomes:
                if converged:
                    np.multiply(left, length, out=values)
            if not (columns := [column for column, _, converged in outcomes if not converged]):
                return
        raise StudyError(
            f"The effects of `absorb` did not converge in {MOST_ITERATIONS:,} iterations. Remove an effect that "
            "nearly repeats the others, or check the slopes and the weights for extreme values."
        )

    @cached_property
    def _is_well_mixed(self) -> bool:
        """Whether plain scaling will do. Where rows link the levels at random, factorizing would cost most."""
        if len(self.codes[0]) < REMEMBERED_ROWS:
            return False
        generator = np.random.default_rng(0)
        probe = sum(generator.normal(size=effect.levels.count)[effect.levels.codes] for effect in self.effects)
        return bool(self._solve("Diagonal", np.asarray(probe)[:, None], 3e-3, 4).converged[0])

    def _solve(self, method: str, columns: Floats, tolerance: float, iterations: int) -> Any:
        import within

        try:
            with warnings.catch_warnings():
                # They tell of redundant levels, which are counted apart.
                warnings.simplefilter("ignore", UserWarning)
                if method not in self._solvers:
                    preconditioner = getattr(within.PreconditionerConfig, method)()
                    self._solvers[method] = within.Solver(self._design, self.weights, preconditioner)
                return self._solvers[method].solve_batch(columns, within.LsmrOptions(tolerance, iterations))
        except (ValueError, RuntimeError) as error:
            raise StudyError(f"The effects of `absorb` cannot be solved: {error}. Absorb fewer of them.") from None

    @cached_property
    def _design(self) -> Any:
        import within

        slopes = [one.unit_columns(self.weights)[one.intercept :] if one.slopes else None for one in self.effects]
        parts = zip(self.codes, self.effects, slopes, strict=True)
        return within.Design([within.Effect(codes, effect.intercept, own) for codes, effect, own in parts])
