"""Exact quantile regression, for many quantiles, outcomes or weights at once.

Newton steps leave few rows on the wrong side of the fit. The simplex method then solves the band of rows
nearest the fit, with the others held on their sides (Portnoy and Koenker 1997). A pass over all rows proves
the vertex optimal; where it does not, the band widens, at worst to the whole data.
"""

from dataclasses import dataclass

import numpy as np

from restudy.base.arrays import Floats, Integers, Mask
from restudy.base.errors import StudyError
from restudy.estimators.quantile.problems import (
    Problems,
    approach,
    cold_start,
    inverse_curvature,
    near_enough,
)
from restudy.estimators.quantile.simplex import BALANCED, Vertices, descend
from restudy.estimators.quantile.smoothing import smoothed
from restudy.estimators.quantile.ties import bulk
from restudy.estimators.quantile.whitened import Whitened

# The proof's bound on the objective's excess over the minimum, as a share of it.
GAP = 1e-11
# Ties are broken by moving the outcome this share of its spread, in the band and never in the proof.
_JITTER = 1e-10
# Among equal optima this push picks one that does not depend on the rows' order: for a sample quantile, the lowest.
_TIE_BREAK = 2e-7
_BATCH_VALUES = 1_500_000
_FULL_ATTEMPTS = 3
# The most Newton steps. From a given start, later ones cost more than the pivots that they save.
COLD_STEPS, WARM_STEPS = 8, 3
# With fewer rows, pivots for a whole batch beat smoothing one problem at a time.
SMOOTHED_ROWS = 20_000


@dataclass(frozen=True)
class Optima:
    """`slopes` are on the whitened design, and `basis` holds the rows fitted exactly. Both are (P, k).

    An `unbounded` problem has no optimum: it is tilted too far, or its weights leave a column without rows.
    One is `unique` if no other vertex comes near it.
    """

    slopes: Floats
    basis: Integers
    objective: Floats
    unbounded: Mask
    unique: Mask


def solve(
    design: Whitened,
    outcomes: Floats,
    quantiles: Floats,
    weights: Floats | None = None,
    start: Floats | None = None,
    tilts: Floats | None = None,
) -> Optima:
    """One problem for each of the (P,) `quantiles`. `outcomes` and `weights` are (n,) or (P, n).

    `weights` multiply the design's own. `start` holds (P, k) slopes known to be near the optima.
    """
    if design.weights is not None:
        weights = design.weights if weights is None else weights * design.weights
    shape = (len(quantiles), design.width)
    tilts = np.broadcast_to(tie_break(design) + (0 if tilts is None else tilts), shape)
    problems = Problems.of(
        design.matrix, np.atleast_2d(outcomes), None if weights is None else np.atleast_2d(weights), quantiles, tilts
    )
    optima = Optima(np.empty(shape), np.empty(shape, np.intp), np.empty(shape[0]), *np.zeros((2, shape[0]), bool))
    # A caller with weights for each problem has already sized its batch.
    size = max(
        _BATCH_VALUES // design.rows, design.width // 2, 3, len(np.atleast_2d(1 if weights is None else weights))
    )
    for batch in np.array_split(np.arange(len(quantiles)), -(-len(quantiles) // size)):
        part = slice(batch[0], batch[-1] + 1)
        _solve_batch(design, problems.take(part), None if start is None else start[part], optima, batch)
    return optima


def tie_break(design: Whitened) -> Floats:
    """The tilt that `solve` adds."""
    means = design.matrix @ (np.ones(design.rows) if design.weights is None else design.weights) / design.rows
    return _TIE_BREAK * (np.cos(np.arange(design.width) ** 1.5 + 1) / 30 - means)


def _solve_batch(design: Whitened, problems: Problems, start: Floats | None, optima: Optima, places: Integers) -> None:
    sample = problems.sampled(design)
    slopes = cold_start(sample) if start is None else start
    if start is None:
        scratch = np.empty((len(places), len(design.sample)))
        slopes = approach(sample, slopes, inverse_curvature(sample, slopes), 3, scratch)[0]
    residuals = np.empty((len(places), design.rows))
    steps = COLD_STEPS if start is None else WARM_STEPS
    slopes, gradient = approach(problems, slopes, inverse_curvature(sample, slopes), steps, residuals)
    band = int(7 * np.quantile(np.linalg.norm(gradient, axis=1), 0.7)) + 8 * design.width + 30
    band, attempts = min(band, int(30 * near_enough(design.width, design.rows))), 0
    far = np.linalg.norm(gradient, axis=1) > 3 * near_enough(design.width, design.rows)
    if far.any() and design.rows >= max(SMOOTHED_ROWS, 100 * design.width):
        del residuals  # smoothing needs the memory
        again = ~_by_smoothing(design, problems, slopes, np.flatnonzero(far), optima, places)
        if not again.any():
            return
        problems, places, slopes = problems.take(again), places[again], slopes[again]
        gradient = problems.evaluate(slopes, residuals := np.empty((len(places), design.rows)))
    basis = np.full(slopes.shape, -1)
    while len(places):
        whole = 2 * band >= design.rows
        attempts += whole
        if attempts > _FULL_ATTEMPTS:
            raise StudyError("The quantile regression could not be proved optimal. Look for near-collinear columns.")
        proved = np.zeros(len(places), bool)
        # A wide band is solved for a few problems at a time, to bound the memory.
        together = max(max(design.matrix.size // 2, _BATCH_VALUES) // (design.width * min(band, design.rows)), 1)
        for first in range(0, len(places), together):
            part = slice(first, first + together)
            state = (slopes[part], gradient[part], residuals[part], basis[part])
            proved[part], objective, endless, optima.unique[places[part]] = _round(
                design, problems.take(part), *state, design.rows if whole else band
            )
            optima.objective[places[part]], optima.unbounded[places[part]] = objective, endless & whole
        optima.slopes[places], optima.basis[places] = slopes, np.where(proved[:, None], basis, -1)
        again = ~(proved | optima.unbounded[places])
        problems, places, band = problems.take(again), places[again], 3 * band
        slopes, gradient, residuals, basis = slopes[again], gradient[again], residuals[again], basis[again]


def _by_smoothing(
    design: Whitened, problems: Problems, starts: Floats, tried: Integers, optima: Optima, places: Integers
) -> Mask:
    """Solves the problems that are `tried`, and returns those that are proved."""
    proved, each = np.zeros(len(places), bool), [problems.take(slice(p, p + 1)) for p in range(len(places))]
    for margin, size in ((2.5, 12 * design.width + 60), (10, 40 * design.width + 200)):
        bands = {p: band for p in tried[~proved[tried]] if (band := smoothed(design, each[p], starts[p], size, margin))}
        if not bands:
            continue
        residuals, gradients = [], []
        for p, (slopes, members, pulls) in bands.items():
            residuals.append(each[p].outcomes[0, members] - slopes @ design.matrix[:, members])
            pulls[members] = np.where(residuals[-1] < 0, -1, 1) * each[p].halves[members]
            gradients.append(each[p].steady + design.matrix @ pulls)
        state = np.array([band.members for band in bands.values()]), np.array(residuals), np.array(gradients)
        vertices = _vertices(design, problems.take(np.array(list(bands))), *state, np.full(state[2].shape, -1))
        descend(vertices)
        # Where even the push leaves several optima, the usual rounds choose.
        for position in np.flatnonzero(_slack(vertices) > 2 * BALANCED):
            p, (_, members, pulls) = list(bands.items())[position]
            pulls[members], basis = vertices.pulls[position], members[vertices.basis[position]]
            slopes = np.linalg.solve(design.matrix[:, basis].T, each[p].outcomes[0, basis])
            left, halves = each[p].outcomes[0] - slopes @ design.matrix, each[p].halves
            sizes = halves @ np.abs(left)
            objective = sizes + (2 * each[p].quantiles[0] - 1) * (halves @ left)
            if sizes - pulls @ left <= _allowed_gap(objective, 2 * halves * left):
                proved[p], place = True, places[p]
                optima.slopes[place], optima.basis[place], optima.objective[place] = slopes, basis, objective
    return proved


def _slack(vertices: Vertices) -> Floats:
    """The least that a basis row could still bear, by directions that are computed afresh."""
    vertices.directions = _directions(vertices.rows, vertices.basis)
    return np.where(vertices.basis < 0, -np.inf, vertices.capacity - np.abs(vertices.imbalance())).min(axis=1)


def _round(
    design: Whitened,
    problems: Problems,
    slopes: Floats,
    gradient: Floats,
    residuals: Floats,
    basis: Integers,
    band: int,
) -> tuple[Mask, Floats, Mask, Mask]:
    """Solves one band, and updates the arrays. Returns what is proved, the objectives, what is unbounded and unique."""
    each = np.arange(len(slopes))[:, None]
    members = _nearest(design, problems, residuals, basis, band)
    before = residuals[each, members]
    vertices = _vertices(design, problems, members, before, gradient, basis)
    endless = descend(vertices)

    placed = np.broadcast_to((vertices.basis >= 0).all(axis=1, keepdims=True), basis.shape)
    basis[:] = np.where(placed, members[each, vertices.basis], -1)
    slack = _slack(vertices)
    slopes += np.einsum("pj,pjk->pk", np.where(placed, before[each, vertices.basis], 0), vertices.directions)
    below = residuals < 0
    below[each, members] = vertices.pulls < 0
    gradient[:] = problems.evaluate(slopes, residuals)
    objective, gap, allowed = np.array(
        [_proof(problems.take(slice(p, p + 1)), residuals[p], below[p], band >= design.rows) for p in each[:, 0]]
    ).T
    return (slack >= -0.1 * _TIE_BREAK) & (gap <= allowed), objective, endless, slack > 10 * _TIE_BREAK


def _proof(problem: Problems, residuals: Floats, below: Mask, is_last: bool) -> tuple[float, float, float]:
    """The objective; its duality gap, which rows on an unexpected side make; and the most that it may be."""
    weights = None if problem.weights is None else problem.weights[0]
    weighted = residuals if weights is None else residuals * weights
    objective = problem.quantiles[0] * weighted.sum() - np.minimum(weighted, 0).sum()
    wrong = np.flatnonzero((residuals < 0) != below)
    sizes = np.abs(problem.outcomes[0, wrong]) * (1 if weights is None else weights[wrong])
    allowed = GAP * objective if is_last else _allowed_gap(objective, weighted)
    return float(objective), float(np.abs(weighted[wrong]).sum()), allowed + 1e-13 * float(sizes.sum())


def _allowed_gap(objective: float, weighted: Floats) -> float:
    """A few wild rows can make nearly all of the objective, and would let the other rows' fit be loose."""
    return GAP * min(objective, len(weighted) * bulk(weighted[:: len(weighted) // 500 | 1]).item() or objective)


def _nearest(design: Whitened, problems: Problems, residuals: Floats, basis: Integers, band: int) -> Integers:
    """(P, band): the rows most likely to change sides, the basis among them."""
    if band >= design.rows:
        return np.broadcast_to(np.arange(design.rows), residuals.shape)
    members = np.empty((len(residuals), band), np.intp)
    stride = max(band // 60, 1) | 1
    for problem, own in enumerate(residuals):
        scores = np.abs(own)
        scores *= design.closeness
        if problems.weights is not None and len(problems.weights) > 1:
            scores += 1e300 * (problems.weights[problem] == 0)
        scores[basis[problem][basis[problem] >= 0]] = -1
        # A bound from a few rows spares a partition of them all.
        probe = scores[::stride]
        rank = min(3 * band // (2 * stride) + 8, len(probe) - 1)
        candidates = np.flatnonzero(scores <= np.partition(probe, rank)[rank])
        candidates = candidates if len(candidates) >= band else np.arange(design.rows)
        members[problem] = np.sort(candidates[np.argpartition(scores[candidates], band - 1)[:band]])
    return members


def _vertices(
    design: Whitened, problems: Problems, members: Integers, residuals: Floats, gradient: Floats, basis: Integers
) -> Vertices:
    each = np.arange(len(members))[:, None]
    rows = np.ascontiguousarray(design.matrix.take(members, axis=1).transpose(1, 0, 2))
    halves = np.full(members.shape, 0.5)
    if problems.weights is not None:
        halves *= problems.weights[each % len(problems.weights), members]
    steady = gradient - (rows @ np.where(residuals < 0, -halves, halves)[:, :, None])[:, :, 0]

    # A basis that still has placeholders is given up, as the rows in it no longer fix the point.
    resumed = (basis >= 0).all(axis=1)
    places = np.full(basis.shape, -1)
    for problem in np.flatnonzero(resumed):
        places[problem] = np.searchsorted(members[problem], basis[problem])
    directions = _directions(rows, places)
    probe = problems.outcomes[:, :: max(design.rows // 200, 1)]
    spread = np.maximum(bulk(residuals), 1e-3 * bulk(probe - np.median(probe, axis=1, keepdims=True)))
    jittered = residuals + _JITTER * np.where(spread > 0, spread, 1) * np.sin(members * 12.9898 + members**2 % 1009)
    if resumed.any():
        shift = np.einsum("pj,pjk->pk", np.where(places >= 0, jittered[each, places], 0), directions)
        jittered -= (shift[:, None, :] @ rows)[:, 0]
    pulls, capacity = np.where(jittered < 0, -halves, halves), np.where(places >= 0, halves[each, places], 0)
    pulls[each[resumed], places[resumed]] = jittered[each[resumed], places[resumed]] = 0
    return Vertices(rows, jittered, pulls, steady, places, capacity, directions)


def _directions(rows: Floats, basis: Integers) -> Floats:
    """The inverse of each basis, computed afresh. One with a placeholder is the identity."""
    chosen = np.take_along_axis(rows, basis[:, None, :], axis=2)
    chosen[(basis < 0).any(axis=1)] = np.eye(basis.shape[1])
    return np.asarray(np.linalg.inv(chosen), np.float64)
