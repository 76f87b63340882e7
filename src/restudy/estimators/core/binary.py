"""Maximum likelihood for an outcome of 0 or 1, with collinear columns and perfectly predicted rows set aside."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from restudy.base.arrays import Floats, Mask
from restudy.base.errors import StudyError
from restudy.estimators.core.columns import combine, independent_columns, noise_floor, triangular_factor

# Once the likelihood stops rising, every separated row has an index far beyond this.
SUSPECT_INDEX = 3.0


@dataclass(frozen=True)
class BinaryFit:
    """`columns` are the estimated ones; `separating` those that only the `separated` rows identify."""

    columns: list[int]
    coefficients: Floats
    separated: Mask
    separating: list[int]


def fit_binary(
    design: Floats, outcome: Mask, weights: Floats, maximize: Callable[[Floats, Floats], Floats]
) -> BinaryFit:
    """On an (n, k) design whose first column is the constant. `maximize` takes orthonormal rows times their signs.

    Under separation the maximum is a limit in which some rows are predicted exactly. The other rows
    determine everything that is finite in that limit, so the fit is repeated on them.
    """
    signs = np.where(outcome, 1.0, -1.0)
    columns, whitening = _whiten(design)
    signed = combine(design, whitening) * signs[:, None]
    solution = maximize(signed, weights)
    separated, directions = _separation(signed, signed @ solution > SUSPECT_INDEX)
    if not separated.any():
        return BinaryFit(columns, (whitening @ solution)[columns], separated, [])
    involvement = np.abs(whitening @ directions).max(axis=1) * design.std(axis=0)
    separating = np.flatnonzero(involvement > 1e-6 * involvement.max()).tolist()
    if separated.all():
        return BinaryFit([], np.empty(0), separated, separating)
    rest = fit_binary(design[~separated], outcome[~separated], weights[~separated], maximize)
    separated[~separated] = rest.separated
    return BinaryFit(rest.columns, rest.coefficients, separated, sorted({*separating, *rest.separating}))


def inverse_information(information: Floats) -> Floats:
    """The inverse for an orthonormal design, leaving out directions in which the likelihood is flat."""
    return np.asarray(np.linalg.pinv(information, rtol=1e-14, hermitian=True), np.float64)


def _whiten(design: Floats) -> tuple[list[int], Floats]:
    """The independent columns, and (k, rank) loadings that make them orthonormal."""
    factor = triangular_factor(design)
    floor = noise_floor(factor, np.linalg.norm(factor, axis=0), constant=0)
    columns = independent_columns(factor, range(design.shape[1]), floor)
    loadings = np.zeros((design.shape[1], len(columns)))
    loadings[columns] = solve_triangular(np.linalg.qr(factor[:, columns], mode="r"), np.eye(len(columns)))
    return columns, loadings


def _separation(signed: Floats, suspects: Mask) -> tuple[Mask, Floats]:
    """The rows that some direction predicts exactly, and the directions that leave all others at zero.

    A separating direction is zero on every row that is not a suspect. That usually leaves no direction
    at all, and otherwise a linear program with few variables (Konis 2007).
    """
    separated = np.zeros(len(signed), bool)
    directions = _null_space(signed[~suspects]) if suspects.any() else np.empty((signed.shape[1], 0))
    if not directions.size:
        return separated, directions

    from scipy.optimize import linprog

    margins = signed[suspects] @ directions
    lengths = np.linalg.norm(margins, axis=1)
    moved = lengths > 1e-7 * lengths.max()
    margins = margins[moved] / lengths[moved, None]
    found = np.zeros(len(margins), bool)
    # Rows already separated need no constraint: their direction can be scaled up to dominate.
    while not found.all():
        open_rows = margins[~found]
        program = linprog(-open_rows.sum(axis=0), A_ub=-open_rows, b_ub=np.zeros(len(open_rows)), bounds=(-1, 1))
        if not program.success:
            raise StudyError(f"The check for separation failed ({program.message}). Use fewer variables.")
        gained = open_rows @ program.x > 1e-6
        if not gained.any():
            break
        found[~found] = gained
    separated[np.flatnonzero(suspects)[moved][found]] = True
    return separated, _null_space(signed[~separated])


def _null_space(rows: Floats) -> Floats:
    """Directions that are zero on these rows of an orthonormal design."""
    squares, vectors = np.linalg.eigh(rows.T @ rows)
    return vectors[:, squares < 1e-13]
