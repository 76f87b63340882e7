"""Weighted two-stage least squares, of which every linear estimator is a case."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.base.wording import count, listing
from restudy.estimators.core.absorb.counts import parameters
from restudy.estimators.core.absorb.demean import demean, remove_means
from restudy.estimators.core.columns import (
    COLLINEAR,
    VANISHED,
    combine,
    independent_columns,
    noise_floor,
    triangular_factor,
)
from restudy.estimators.core.design import Column, stack, storage_noise
from restudy.estimators.core.equation import Equation

# Among collinear columns, the later role is dropped first; within a role, the later column.
_PRIORITY = {"intercept": 0, "regressor": 1, "control": 2, "dummy": 3, "mean": 4, "correction": 5}

DROPPED_AS_COLLINEAR = say("Dropped as collinear with other regressors")


@dataclass(frozen=True)
class System:
    """Transformed, weighted data: `matrix` is (n, p) with the outcome last, and `factor` its (p, p) R.

    The position lists leave out collinear columns. Derived variables are held as loadings on the p columns.
    `absorbed` counts the effects' parameters, and what is left of a column is noise under its `floor`.
    """

    equation: Equation
    columns: list[Column]
    matrix: Floats
    factor: Floats
    exogenous: list[int]
    endogenous: list[int]
    instruments: list[int]
    absorbed: int
    floor: Floats
    notes: list[str]

    @property
    def regressors(self) -> list[int]:
        return sorted(self.exogenous + self.endogenous)

    @property
    def outcome(self) -> int:
        return len(self.columns) - 1

    def names(self, positions: list[int]) -> list[str]:
        return [self.columns[position].name for position in positions]

    def df_resid(self, parameters: int) -> int:
        return self.equation.observations - self.absorbed - parameters

    def total_squares(self, position: int) -> float:
        """A column's sum of squares: around its mean if there is an intercept, which comes first."""
        return float(np.sum(self.factor[int(self.columns[0].role == "intercept") :, position] ** 2))

    def residual_loadings(self, coefficients: Floats) -> Floats:
        loadings = np.zeros(len(self.columns))
        loadings[self.regressors], loadings[self.outcome] = -coefficients, 1
        return loadings

    @cached_property
    def basis(self) -> Floats:
        """(p, L) loadings of an orthonormal basis of the exogenous regressors, then of the instruments."""
        positions = self.exogenous + self.instruments
        loadings = np.zeros((len(self.columns), len(positions)))
        triangle = np.linalg.qr(self.factor[:, positions], mode="r")
        loadings[positions] = solve_triangular(triangle, np.eye(len(positions)))
        return loadings

    @cached_property
    def coordinates(self) -> Floats:
        """(L, p): every column's projection on `basis`."""
        return np.linalg.qr(self.factor[:, self.exogenous + self.instruments])[0].T @ self.factor


@dataclass(frozen=True)
class Solution:
    """`influence` holds the (p, K) loadings of X̂(X̂'X̂)^-1: times a residual, a row's pull on the estimate.

    An estimator may set the `bread` of its classical variance, or the `variance_residuals` of its sandwich.
    """

    system: System
    coefficients: Floats
    residuals: Floats
    influence: Floats
    bread: Floats | None = None
    variance_residuals: Floats | None = None

    @classmethod
    def at(cls, system: System, coefficients: Floats, influence: Floats) -> "Solution":
        return cls(system, coefficients, system.matrix @ system.residual_loadings(coefficients), influence)

    @property
    def errors(self) -> Floats:
        """The residuals that its variance uses."""
        return self.residuals if self.variance_residuals is None else self.variance_residuals

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def fits_exactly(self) -> bool:
        system, effects = self.system, self.system.equation.effects
        noise = system.floor[system.outcome] ** 2 if effects and effects.single is None else 0
        return self.squares <= max(1e-20 * system.total_squares(system.outcome), noise)

    @property
    def df_resid(self) -> int:
        return self.system.df_resid(len(self.coefficients))

    def influence_rows(self) -> Floats:
        return combine(self.system.matrix, self.influence)


def prepare(equation: Equation, theta: Floats | None = None) -> System:
    """Removes the equation's effects, weights it, and drops collinear columns.

    `theta`, one value a person, removes that share of each person's mean.
    """
    constant = [column for column in equation.exogenous if column.role == "intercept"]
    others = [column for column in equation.exogenous if column.role != "intercept"]
    columns = [*constant, *equation.endogenous, *others, *equation.instruments, equation.outcome]
    matrix, effects, weights = stack(columns), equation.effects, equation.weights
    sizes = np.sqrt(np.einsum("ij,ij->j", matrix, matrix) * (1 if weights is None else weights.mean()))
    nothing = VANISHED * sizes
    if effects and effects.single is None:
        # Such effects span a column only up to its rounding, as other regressors would.
        columns = [column.with_rounding() for column in columns]
        levels = matrix.sum(axis=0) ** 2 / len(matrix) * (1 if weights is None else weights.mean())
        nothing = np.maximum(nothing, COLLINEAR * np.sqrt(np.maximum(sizes**2 - levels, 0)))
    nothing = np.maximum(nothing, [column.rounding * equation.observations**0.5 for column in columns])
    if effects:
        demean(matrix, effects, weights, remember=not equation.panel.is_draw)
    elif theta is not None:
        remove_means(matrix, equation.units, share=theta)
    if weights is not None:
        matrix *= np.sqrt(weights)[:, None]
    factor = triangular_factor(matrix)
    floor = np.maximum(noise_floor(factor, sizes, 0 if constant else None), nothing)

    first_instrument = len(columns) - 1 - len(equation.instruments)
    declared = range(len(constant), len(constant) + len(equation.endogenous))
    order = sorted(range(first_instrument), key=lambda j: _PRIORITY["regressor" if j in declared else columns[j].role])
    storage = storage_noise(columns, equation.observations)
    regressors = independent_columns(factor, order, floor, storage)
    exogenous = [position for position in regressors if position not in declared]
    excluded = range(first_instrument, len(columns) - 1)
    instruments = [j for j in independent_columns(factor, [*exogenous, *excluded], floor, storage) if j in excluded]

    dropped = set(range(len(columns) - 1)) - {*regressors, *instruments}
    vanished = {j for j in dropped if effects and np.linalg.norm(factor[:, j]) <= nothing[j]}
    absorption = (
        say("constant for each person, so absorbed by the fixed effects")
        if effects.only_people
        else say("absorbed by the effects")
    )
    notes = [
        say("{}: {}.", reason, listing(columns[j].name for j in sorted(positions)))
        for reason, positions in {
            say("Dropped as {}", absorption): vanished,
            DROPPED_AS_COLLINEAR: dropped - vanished - set(excluded),
            say("Instruments dropped as collinear with the regressors or other instruments"): (dropped - vanished)
            & set(excluded),
        }.items()
        if positions
    ]
    endogenous = sorted(set(regressors) - set(exogenous))
    absorbed = parameters(effects) if effects else 0
    return System(equation, columns, matrix, factor, sorted(exogenous), endogenous, instruments, absorbed, floor, notes)


def solve(system: System) -> Solution:
    _require_identified(system)
    regressors = system.regressors
    rotation, triangle = np.linalg.qr(system.coordinates[:, regressors])
    pseudo_inverse = solve_triangular(triangle, rotation.T)
    coefficients = pseudo_inverse @ system.coordinates[:, system.outcome]
    return Solution.at(system, coefficients, system.basis @ pseudo_inverse.T)


def _require_identified(system: System) -> None:
    dropped = "".join(f" {note}" for note in system.notes)
    if not system.regressors:
        raise StudyError(f"No regressor is left to estimate. Add one that varies.{dropped}")
    width = len(system.exogenous) + max(len(system.endogenous), len(system.instruments))
    if system.df_resid(width) < 1:
        raise StudyError(
            f"Too few rows: {system.equation.observations:,} for {count(width + system.absorbed, 'parameter')}. "
            "Use a larger sample or a smaller model."
        )
    if len(system.instruments) < len(system.endogenous):
        raise StudyError(
            f"Too few usable instruments: {len(system.instruments)} for the endogenous "
            f"{listing(system.names(system.endogenous))}. Add instruments that vary by themselves.{dropped}"
        )
    predicted = independent_columns(system.coordinates, system.exogenous + system.endogenous, system.floor)
    if lost := [position for position in system.endogenous if position not in predicted]:
        raise StudyError(
            f"The instruments do not identify {listing(system.names(lost))}: its first-stage prediction is a "
            "combination of the other regressors' predictions. Add an instrument that moves it separately."
        )
