"""GMM in one or two steps, with Windmeijer's (2005) correction of the second's variance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError

# Of an instrument's squares, the share under which the others span it.
_SPANNED = 1e-11
# Of the moments' largest spread, the share under which one is rounding.
_SINGULAR = 1e-9
_BLOCK = 10_000


@dataclass(frozen=True)
class Problem:
    """`instruments` are weighted. Times `basis`, they are independent, and the first step weighs them alike."""

    outcome: Floats
    regressors: Floats
    instruments: Any
    basis: Floats
    clusters: Groups

    @classmethod
    def of(
        cls, outcome: Floats, regressors: Floats, instruments: Any, weights: Floats, errors: Any, clusters: Groups
    ) -> "Problem":
        """The first step is efficient if the errors that `errors` transforms are independent and alike."""
        rooted = errors.T @ sparse.diags_array(np.sqrt(weights)) @ instruments
        products = (rooted.T @ rooted).toarray()
        scales = np.sqrt(np.where(np.diag(products) > 0, np.diag(products), 1))
        eigenvalues, vectors = linalg.eigh(products / np.outer(scales, scales))
        kept = eigenvalues > _SPANNED
        basis = vectors[:, kept] / np.sqrt(eigenvalues[kept]) / scales[:, None]
        return cls(outcome, regressors, sparse.diags_array(weights) @ instruments, basis, clusters)

    @property
    def moments(self) -> int:
        return self.basis.shape[1]

    def total(self, values: Floats) -> Floats:
        return self.basis.T @ (self.instruments.T @ values)

    def by_cluster(self, values: Floats) -> Any:
        """Sparse (clusters, instruments), before the `basis`."""
        rows = np.arange(len(values))
        return (
            sparse.csr_array((values, (self.clusters.codes, rows)), (self.clusters.count, len(rows))) @ self.instruments
        )

    @cached_property
    def first(self) -> "Step":
        return Step.of(self, np.eye(self.moments))

    @cached_property
    def second(self) -> "Step":
        """With more instruments than clusters, the moments' covariance takes its pseudo-inverse."""
        sums = self.by_cluster(self.first.residuals)
        # Its square root, since on a skewed outcome the squares would lose real directions.
        root = np.empty((0, self.moments))
        for start in range(0, self.clusters.count, _BLOCK):
            root = linalg.qr(np.vstack([root, sums[start : start + _BLOCK] @ self.basis]), mode="r")[0][: self.moments]
        _, sizes, vectors = np.linalg.svd(root, full_matrices=False)
        kept = sizes > _SINGULAR * sizes[0]
        return Step.of(self, vectors[kept].T / sizes[kept])

    def corrected(self) -> Floats:
        """The second step's covariance, which allows for its weights being estimated."""
        first, second = self.first, self.second
        sums = self.by_cluster(first.residuals)
        pull = self.basis @ (second.root @ second.root.T @ self.total(second.residuals))
        changes = []
        for values in self.regressors.T:
            own = self.by_cluster(values)
            changes.append(self.basis.T @ (own.T @ (sums @ pull) + sums.T @ (own @ pull)))
        slopes, plain = second.loadings @ np.array(changes).T, second.bread
        scores = first.influence(self)
        return plain + slopes @ plain + plain @ slopes.T + slopes @ scores.T @ scores @ slopes.T


@dataclass(frozen=True)
class Step:
    """The moments' weights are `root` times its transpose. `loadings` turn the moments into the coefficients."""

    root: Floats
    loadings: Floats
    bread: Floats
    coefficients: Floats
    residuals: Floats
    criterion: float

    @classmethod
    def of(cls, problem: Problem, root: Floats) -> "Step":
        slopes = root.T @ problem.total(problem.regressors)
        scales = np.linalg.norm(slopes, axis=0)
        left, sizes, right = np.linalg.svd(slopes / np.where(scales > 0, scales, 1), full_matrices=False)
        if len(sizes) < len(scales) or sizes[-1] < 1e-9:
            raise StudyError(
                f"The instruments do not identify the {len(scales)} coefficients. The model needs more periods, more "
                "people, or more `lags`."
            )
        half = right.T / sizes / scales[:, None]
        loadings = half @ left.T @ root.T
        coefficients = loadings @ problem.total(problem.outcome)
        residuals = problem.outcome - problem.regressors @ coefficients
        criterion = float(np.sum((root.T @ problem.total(residuals)) ** 2))
        return cls(root, loadings, half @ half.T, coefficients, residuals, criterion)

    def influence(self, problem: Problem) -> Floats:
        """(clusters, k)."""
        return problem.by_cluster(self.residuals) @ (problem.basis @ self.loadings.T)
