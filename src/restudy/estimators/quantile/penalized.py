"""Koenker's (2004) quantile regression with penalized person effects that all quantiles share.

It minimizes the mean over quantiles of the weighted check losses, plus the penalty times the effects' absolute sum.
A person's effect counts with their mean weight.
"""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.base.phrases import say
from restudy.data.panel import Panel
from restudy.estimators.core.inference import Fit
from restudy.estimators.core.result import Statistic
from restudy.estimators.quantile.canay import Within, note_heaped, panel_length
from restudy.estimators.quantile.options import Penalized
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.ties import bulk

GAP, GAP_AT_WORST = 1e-10, 1e-7
# An outcome is wild beyond this many times the usual distance from the median.
REACH = 1_000
MOST_ITERATIONS = 150
_TO_BOUNDARY = 0.9995


def fit_penalized(panel: Panel, options: Penalized) -> Fit:
    sample = Sample.of(panel, options)
    design, units = sample.whiten(sample.equation.exogenous), sample.equation.units
    penalty = options.penalty or _usual_penalty(sample)
    if not options.penalty:
        sample.notes.append(
            say(
                "The default penalty suits person effects that are unrelated to the regressors. Where they are "
                "related, it biases the slopes: compare with a small `penalty`, or with canay_qr."
            )
        )
    centre = np.median(sample.outcome)
    program = Program(design.matrix, units, len(options.quantiles))
    levels = np.append(np.repeat(sample.quantiles, design.rows), np.full(units.count, 0.5))
    weights = np.append(
        np.tile(sample.weights / program.quantiles, program.quantiles), 2 * penalty * units.means(sample.weights)
    )
    targets = np.append(np.tile(sample.outcome - centre, program.quantiles), np.zeros(units.count))
    solution, scale = _minimize_clipped(program, targets, levels, weights)
    (slopes, effects), residuals = program.split(solution), targets - program.fitted(solution)
    objective = float(weights @ (residuals * (levels - (residuals < 0))))
    values = slopes @ design.loadings.T
    values[:, 0] += centre
    statistics = [Statistic("penalty", penalty), Statistic("objective", objective), panel_length(sample)]
    statistics.append(Statistic("n_nonzero_effects", int((np.abs(effects) > 1e-6 * scale).sum())))
    note_heaped(sample)
    main, net = by_quantile(design.columns, values, options.quantiles), sample.outcome - effects[units.codes]
    return sample.fit(main, statistics, footings=lambda: sample.linear_footings(main, net))


def _usual_penalty(sample: Sample) -> float:
    """Half the errors' spread over the effects'. A row of the median weighs a half, so an effect weighs that ratio."""
    within, units = Within.of(sample), sample.equation.units
    degrees = len(sample.outcome) - units.count - len(within.columns)
    if degrees < 1 or not within.residuals.any():
        raise StudyError("The default penalty needs people whose outcome varies over time. Give `penalty` a number.")
    errors, weights = sample.weights @ within.residuals**2 / degrees, units.means(sample.weights)
    spread = np.cov(within.effects, aweights=weights, ddof=0)
    effects = max(spread - errors * np.average(1 / units.sizes, weights=weights), errors / 10_000)
    return float(np.sqrt(errors / effects) / 2)


@dataclass(frozen=True)
class Program:
    """The design of every row at every quantile, then one penalty row a person. It is never formed.

    Its unknowns are each quantile's slopes, then the effects.
    """

    matrix: Floats
    units: Groups
    quantiles: int

    def split(self, unknowns: Floats) -> tuple[Floats, Floats]:
        slopes = self.quantiles * len(self.matrix)
        return unknowns[:slopes].reshape(self.quantiles, -1), unknowns[slopes:]

    def fitted(self, unknowns: Floats) -> Floats:
        slopes, effects = self.split(unknowns)
        return np.append(slopes @ self.matrix + effects[self.units.codes], effects)

    def transposed(self, values: Floats) -> Floats:
        data, penalty = self._rows(values)
        return np.append(data @ self.matrix.T, self.units.sums(data.sum(axis=0)) + penalty)

    def normal_equations(self, weights: Floats) -> "NormalEquations":
        """The effects' block is diagonal, so eliminating it leaves a system the size of the slopes."""
        (data, penalty), width = self._rows(weights), len(self.matrix)
        diagonal = self.units.sums(data.sum(axis=0)) + penalty
        reduced, crossed = np.zeros((self.quantiles * width,) * 2), []
        for position, own in enumerate(data):
            weighted, block = self.matrix * own, slice(position * width, (position + 1) * width)
            reduced[block, block] = weighted @ self.matrix.T
            crossed += [self.units.sums(row) for row in weighted]
        border = np.array(crossed)
        reduced -= (border / diagonal) @ border.T
        return NormalEquations(np.asarray(np.linalg.pinv(reduced, rtol=1e-15, hermitian=True), float), border, diagonal)

    def _rows(self, values: Floats) -> tuple[Floats, Floats]:
        return values[: -self.units.count].reshape(self.quantiles, -1), values[-self.units.count :]


@dataclass(frozen=True)
class NormalEquations:
    inverse: Floats
    border: Floats
    diagonal: Floats

    def solve(self, right: Floats) -> Floats:
        first, second = right[: len(self.inverse)], right[len(self.inverse) :]
        slopes = self.inverse @ (first - self.border @ (second / self.diagonal))
        return np.append(slopes, (second - slopes @ self.border) / self.diagonal)


def _minimize_clipped(program: Program, targets: Floats, levels: Floats, weights: Floats) -> tuple[Floats, float]:
    """The solution, and the scale of its precision.

    A wild outcome would take all of that precision. Drawing it in changes nothing while the fit stays short of it.
    """
    rows = len(program.units.codes)
    reach = REACH * bulk(targets[:rows]).item()
    while True:
        clipped = targets.clip(-reach, reach)
        scale = float(clipped[:rows].std()) or 1
        solution = scale * minimize(program, clipped / scale, levels, weights)
        if (np.abs(program.fitted(solution)[clipped != targets]) < reach / 2).all():
            return solution, scale
        reach *= REACH


def minimize(program: Program, targets: Floats, levels: Floats, weights: Floats) -> Floats:
    """Frisch-Newton: Mehrotra's interior-point method on the dual (Portnoy and Koenker 1997).

    Each row's dual value lies between 0 and its weight. `above` and `below` are the parts of its residual.
    """
    dual, slack = (1 - levels) * weights, levels * weights
    balance = program.transposed(dual)
    unknowns = program.normal_equations(weights).solve(program.transposed(weights * targets))
    residuals = targets - program.fitted(unknowns)
    above, below = (np.maximum(sign * residuals, 0) + 0.3 * np.abs(residuals).mean() + 1e-9 for sign in (1, -1))
    floor = 0.0
    for _ in range(MOST_ITERATIONS):
        objective = float(weights @ (residuals * (levels - (residuals < 0))))
        imbalance = balance - program.transposed(dual)
        gap = objective - float(residuals @ (dual - (1 - levels) * weights))
        # Rounding unbalances the last duals, so the best lower bound may be an earlier one.
        floor = max(floor, objective - gap - float(np.abs(imbalance) @ (np.abs(unknowns) + 1)) / 100)
        exhausted = dual @ below + slack @ above < 1e-18 * weights.sum()
        if objective - floor <= (GAP_AT_WORST if exhausted else GAP) * objective + 1e-13 * weights.sum():
            return unknowns
        if exhausted:
            break
        scaling = 1 / (above / slack + below / dual)
        equations, pull_below, pull_above = program.normal_equations(scaling), 0.0, 0.0
        for corrected in (False, True):
            right = residuals + pull_below / dual - pull_above / slack
            change = equations.solve(program.transposed(scaling * right) - imbalance)
            moved = program.fitted(change)
            shift = scaling * (right - moved)
            rise, fall = (pull_above + above * shift) / slack - above, (pull_below - below * shift) / dual - below
            first, second = min(_room(dual, shift), _room(slack, -shift)), min(_room(above, rise), _room(below, fall))
            if not corrected:
                now = dual @ below + slack @ above
                then = (dual + first * shift) @ (below + second * fall) + (slack - first * shift) @ (
                    above + second * rise
                )
                centring = (then / now) ** 3 * now / (2 * len(dual))
                pull_below, pull_above = centring - shift * fall, centring + shift * rise
        dual, slack = dual + first * shift, slack - first * shift
        unknowns, residuals = unknowns + second * change, residuals - second * moved
        above, below = above + second * rise, below + second * fall
    raise StudyError("The penalized regression could not be proved optimal. Try another `penalty`.")


def _room(values: Floats, change: Floats) -> float:
    """The share of a change that keeps the values positive."""
    return min(1.0, _TO_BOUNDARY / max(-float((change / values).min()), 1e-300))
