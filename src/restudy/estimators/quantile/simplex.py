"""The simplex method for many small quantile regressions at once, with Barrodale and Roberts's long steps.

A vertex fits k rows exactly. Every other row pulls on the fit with half its weight, up or down. The vertex
is optimal when the k rows can balance that pull with at most half their own weights.
"""

from dataclasses import dataclass, fields

import numpy as np

from restudy.base.arrays import Floats, Integers, Mask

BALANCED = 1e-10
# A row that moves less than this along a unit direction depends on the basis, and must not enter it.
_UNMOVED = 1e-9
_NEAREST = 128


@dataclass
class Vertices:
    """P problems with k coefficients and m rows each.

    `rows` is (P, k, m), `pulls` the signed half-weights (zero in the basis), and `steady` the (P, k) pull that
    no pivot changes. Moving along `directions[p, j]` raises the fit of basis row j alone. A `basis` entry of -1
    is a placeholder that has yet to be replaced by a row.
    """

    rows: Floats
    residuals: Floats
    pulls: Floats
    steady: Floats
    basis: Integers
    capacity: Floats
    directions: Floats

    def take(self, chosen: Integers | Mask) -> "Vertices":
        return Vertices(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def imbalance(self) -> Floats:
        """(P, k): the pull that each basis row would have to bear."""
        gradient = self.steady + (self.rows @ self.pulls[:, :, None])[:, :, 0]
        return (self.directions @ gradient[:, :, None])[:, :, 0]


def descend(vertices: Vertices) -> Mask:
    """Pivots every problem to its optimum, in place. Returns those whose objective falls without end."""
    problems, width = vertices.basis.shape
    unbounded, open_problems, working = np.zeros(problems, bool), np.arange(problems), vertices
    for _ in range(200 + 60 * width):
        moved, endless = _pivot(working)
        unbounded[open_problems[endless]] = True
        if 4 * np.count_nonzero(moved) <= 3 * len(moved):
            _store(vertices, working, open_problems)
            open_problems, working = open_problems[moved], working.take(moved)
            if not len(open_problems):
                break
    _store(vertices, working, open_problems)
    return unbounded


def _store(vertices: Vertices, working: Vertices, places: Integers) -> None:
    for name in ("residuals", "pulls", "basis", "capacity", "directions") if working is not vertices else ():
        getattr(vertices, name)[places] = getattr(working, name)


def _pivot(at: Vertices) -> tuple[Mask, Mask]:
    """One step along each problem's steepest edge, past every row that it pays to cross."""
    everyone = np.arange(len(at.basis))
    imbalance = at.imbalance()
    excess = np.abs(imbalance) - at.capacity
    lengths = np.sqrt(np.einsum("pij,pij->pi", at.directions, at.directions))
    merit = np.where(at.basis < 0, (1 + excess / lengths) * 1e100, np.where(excess > BALANCED, excess / lengths, 0))
    leaving = merit.argmax(axis=1)
    wanted = merit[everyone, leaving] > 0
    heading = np.where(imbalance[everyone, leaving] < 0, -1.0, 1.0)
    length = lengths[everyone, leaving]
    speeds = ((at.directions[everyone, leaving] * (heading / length)[:, None])[:, None, :] @ at.rows)[:, 0]
    resistance = speeds * at.pulls
    ahead = resistance > _UNMOVED * np.abs(at.pulls)
    times = np.divide(at.residuals, speeds, out=np.full(speeds.shape, np.inf), where=ahead)
    order, crossed = _crossings(times, resistance, np.where(wanted, excess[everyone, leaving] / (2 * length), 0))
    entering = order[everyone, np.minimum(crossed, order.shape[1] - 1)]
    step = times[everyone, entering]
    moved = wanted & (crossed < order.shape[1]) & (step < np.inf)
    at.residuals -= np.where(moved, step, 0)[:, None] * speeds

    problem, place = np.nonzero(np.arange(crossed.max(initial=0)) < (crossed * moved)[:, None])
    at.pulls[problem, order[problem, place]] *= -1
    _exchange(at, everyone[moved], leaving[moved], entering[moved], heading[moved])
    return moved, wanted & ~moved


def _crossings(times: Floats, resistance: Floats, push: Floats) -> tuple[Integers, Integers]:
    """The rows in the order that a step meets them, and how many it crosses before they outweigh its push."""
    each = np.arange(len(times))[:, None]
    if times.shape[1] > 12 * _NEAREST:
        nearest = np.argpartition(times, _NEAREST, axis=1)[:, :_NEAREST]
        order = nearest[each, times[each, nearest].argsort(axis=1)]
        reached = resistance[each, order].cumsum(axis=1) >= push[:, None]
        if reached.any(axis=1).all():
            return order, reached.argmax(axis=1)
    order = times.argsort(axis=1)
    for columns in (min(32, order.shape[1]), order.shape[1]):
        reached = resistance[each, order[:, :columns]].cumsum(axis=1) >= push[:, None]
        if (found := reached.any(axis=1)).all():
            break
    return order, np.where(found, reached.argmax(axis=1), columns)


def _exchange(at: Vertices, problems: Integers, leaving: Integers, entering: Integers, heading: Floats) -> None:
    old = at.basis[problems, leaving]
    real = old >= 0
    at.pulls[problems[real], old[real]] = (-heading * at.capacity[problems, leaving])[real]
    at.basis[problems, leaving] = entering
    at.capacity[problems, leaving] = np.abs(at.pulls[problems, entering])
    at.pulls[problems, entering] = at.residuals[problems, entering] = 0
    each, directions = np.arange(len(problems)), at.directions[problems]
    overlap = (directions @ at.rows[problems, :, entering][:, :, None])[:, :, 0]
    own = directions[each, leaving] / overlap[each, leaving][:, None]
    directions -= overlap[:, :, None] * own[:, None, :]
    directions[each, leaving] = own
    at.directions[problems] = directions
