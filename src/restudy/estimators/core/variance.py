"""Covariance matrices of least-squares statistics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.errors import StudyError
from restudy.estimators.core.information import few_clusters, thin_cautions
from restudy.estimators.core.least_squares import Solution, System

Kind = Literal["iid", "robust", "cluster"]


@dataclass(frozen=True)
class Variance:
    """The variance convention for a regression with `parameters` columns, absorbed effects aside."""

    kind: Kind
    clusters: Groups | None
    rows: int
    parameters: int
    absorbed: int = 0

    @classmethod
    def of(cls, system: System, kind: Kind, parameters: int | None = None) -> "Variance":
        clusters = system.equation.clusters if kind == "cluster" else None
        if clusters and clusters.count < 2:
            raise StudyError("The sample has a single cluster. Cluster on a finer column, or use `vcov: robust`.")
        return cls(kind, clusters, len(system.matrix), parameters or len(system.regressors), system.absorbed)

    @property
    def df(self) -> int:
        """The degrees of freedom of t and F tests."""
        return self.clusters.count - 1 if self.clusters else self.rows - self.absorbed - self.parameters

    @property
    def small_sample_factor(self) -> float:
        """Equation 30 of Labelle St-Pierre (2008) under clustering, and HC1's otherwise."""
        if self.clusters:
            return (self.rows - 1) / (self.rows - self.parameters) * self.clusters.count / self.df
        return self.rows / self.df

    def scores(self, design: Floats, residuals: Floats) -> Floats:
        """The independent terms of design'residuals: one row a cluster, or an observation."""
        if self.clusters is None:
            return design * residuals[:, None]
        return np.array([self.clusters.sums(column * residuals) for column in design.T]).T

    def cross_covariance(self, design: Floats, first: Floats, second: Floats) -> Floats:
        """The (k, k) covariance of design'first with design'second, for an (n, k) design and residuals."""
        if self.kind == "iid":
            return design.T @ design * (first @ second / self.df)
        scores = self.scores(design, first)
        return scores.T @ (scores if second is first else self.scores(design, second)) * self.small_sample_factor

    def covariance(self, design: Floats, residuals: Floats) -> Floats:
        return self.cross_covariance(design, residuals, residuals)

    def of_solution(self, solution: Solution) -> Floats:
        return self.covariance(solution.influence_rows(), solution.residuals)

    def cautions(self, solution: Solution) -> list[str]:
        system = solution.system
        return few_clusters(self.clusters.count if self.clusters else 0) + self.thin_cautions(
            system, system.names(system.regressors), solution.influence_rows(), solution.residuals
        )

    def thin_cautions(
        self, system: System, names: Sequence[str], influence: Floats, residuals: Floats, tests: Iterable[str] = ()
    ) -> list[str]:
        """About the estimates with these (n, k) influence rows. The classical variance needs no rows of their own."""
        if self.kind == "iid":
            return []
        root = 1 if system.equation.weights is None else np.sqrt(system.equation.weights)
        return thin_cautions(names, (own * root for own in influence.T), residuals / root, self.clusters, tests)
