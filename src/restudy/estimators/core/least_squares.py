"""Weighted two-stage least squares, of which every linear estimator is a case."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.base.wording import count, listing
from restudy.estimators.core.columns import VANISHED, combine, independent_columns, noise_floor, triangular_factor
from restudy.estimators.core.design import Column, stack
from restudy.estimators.core.equation import Equation

# Among collinear columns, the later role is dropped first; within a role, the later column.
_PRIORITY = {"intercept": 0, "regressor": 1, "control": 2, "dummy": 3, "mean": 4, "correction": 5}


@dataclass(frozen=True)
class System:
    """Transformed, weighted data: `matrix` is (n, p) with the outcome last, and `factor` its (p, p) R.

    The position lists leave out collinear columns. Derived variables are held as loadings on the p columns.
    """

    equation: Equation
    columns: list[Column]
    matrix: Floats
    factor: Floats
    exogenous: list[int]
    endogenous: list[int]
    instruments: list[int]
    absorbed: int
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
        return len(self.matrix) - self.absorbed - parameters

    def total_squares(self, position: int) -> float:
        """A column's sum of squares: around its mean if there is an intercept, which comes first."""
        return float(np.sum(self.factor[int(self.columns[0].role == "intercept") :, position] ** 2))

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
    """`influence` holds the (p, K) loadings of X̂(X̂'X̂)^-1: times a residual, a row's pull on the estimate."""

    system: System
    coefficients: Floats
    residuals: Floats
    influence: Floats

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def fits_exactly(self) -> bool:
        return self.squares <= 1e-20 * self.system.total_squares(self.system.outcome)

    @property
    def df_resid(self) -> int:
        return self.system.df_resid(len(self.coefficients))

    def influence_rows(self) -> Floats:
        return combine(self.system.matrix, self.influence)


def prepare(equation: Equation, within: bool = False, theta: Floats | None = None) -> System:
    """Transforms and weights the equation, and drops collinear columns.

    `within` removes each person's mean; `theta`, one value a person, removes that share of it.
    """
    constant = [column for column in equation.exogenous if column.role == "intercept"]
    others = [column for column in equation.exogenous if column.role != "intercept"]
    columns = [*constant, *equation.endogenous, *others, *equation.instruments, equation.outcome]
    matrix = stack(columns)
    sizes = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    if within:
        remove_means(matrix, equation.units, equation.weights)
    elif theta is not None:
        remove_means(matrix, equation.units, share=theta)
    if equation.weights is not None:
        matrix *= np.sqrt(equation.weights)[:, None]
    factor = triangular_factor(matrix)
    floor = noise_floor(factor, sizes, 0 if constant else None)

    first_instrument = len(columns) - 1 - len(equation.instruments)
    declared = range(len(constant), len(constant) + len(equation.endogenous))
    order = sorted(range(first_instrument), key=lambda j: _PRIORITY["regressor" if j in declared else columns[j].role])
    regressors = independent_columns(factor, order, floor)
    exogenous = [position for position in regressors if position not in declared]
    excluded = range(first_instrument, len(columns) - 1)
    instruments = [j for j in independent_columns(factor, [*exogenous, *excluded], floor) if j in excluded]

    dropped = set(range(len(columns) - 1)) - {*regressors, *instruments}
    vanished = {j for j in dropped if within and np.linalg.norm(factor[:, j]) <= VANISHED * sizes[j]}
    notes = [
        f"{reason}: {listing(columns[j].name for j in sorted(positions))}."
        for reason, positions in {
            "Dropped as constant for each person, so absorbed by the fixed effects": vanished,
            "Dropped as collinear with other regressors": dropped - vanished - set(excluded),
            "Instruments dropped as collinear with the regressors or other instruments": (dropped - vanished)
            & set(excluded),
        }.items()
        if positions
    ]
    endogenous = sorted(set(regressors) - set(exogenous))
    absorbed = equation.units.count if within else 0
    return System(equation, columns, matrix, factor, sorted(exogenous), endogenous, instruments, absorbed, notes)


def remove_means(matrix: Floats, units: Groups, weights: Floats | None = None, share: Floats | float = 1.0) -> None:
    """Subtracts, in place, a share of each person's mean from every column."""
    scale = share / (units.sizes if weights is None else units.sums(weights))
    for values in matrix.T:
        values -= (units.sums(values if weights is None else values * weights) * scale)[units.codes]


def solve(system: System) -> Solution:
    _require_identified(system)
    regressors = system.regressors
    rotation, triangle = np.linalg.qr(system.coordinates[:, regressors])
    pseudo_inverse = solve_triangular(triangle, rotation.T)
    coefficients = pseudo_inverse @ system.coordinates[:, system.outcome]
    loadings = np.zeros(len(system.columns))
    loadings[regressors], loadings[system.outcome] = -coefficients, 1
    return Solution(system, coefficients, system.matrix @ loadings, system.basis @ pseudo_inverse.T)


def _require_identified(system: System) -> None:
    dropped = "".join(f" {note}" for note in system.notes)
    if not system.regressors:
        raise StudyError(f"No regressor is left to estimate. Add one that varies.{dropped}")
    parameters = len(system.exogenous) + max(len(system.endogenous), len(system.instruments))
    if system.df_resid(parameters) < 1:
        raise StudyError(
            f"Too few rows: {len(system.matrix):,} for {count(parameters + system.absorbed, 'parameter')}. "
            "Use a larger sample or a smaller model."
        )
    if len(system.instruments) < len(system.endogenous):
        raise StudyError(
            f"Too few usable instruments: {len(system.instruments)} for the endogenous "
            f"{listing(system.names(system.endogenous))}. Add instruments that vary by themselves.{dropped}"
        )
    sizes = np.linalg.norm(system.factor, axis=0)
    floor = noise_floor(system.factor, sizes, 0 if system.columns[0].role == "intercept" else None)
    predicted = independent_columns(system.coordinates, system.exogenous + system.endogenous, floor)
    if lost := [position for position in system.endogenous if position not in predicted]:
        raise StudyError(
            f"The instruments do not identify {listing(system.names(lost))}: its first-stage prediction is a "
            "combination of the other regressors' predictions. Add an instrument that moves it separately."
        )
