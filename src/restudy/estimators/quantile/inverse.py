"""Instrumental quantile regression by inversion (Chernozhukov and Hansen 2006, 2008).

At the true coefficients of the endogenous regressors, the instruments have no effect on what is left of the
outcome. The estimate is the value that makes their Wald statistic smallest.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from restudy.base.arrays import Floats
from restudy.base.errors import StudyError
from restudy.base.wording import listing
from restudy.data.panel import Panel
from restudy.estimators.core.confidence_sets import set_statistics
from restudy.estimators.core.inference import LEVEL, NO_VARIANCE, Fit, chi_squared
from restudy.estimators.core.least_squares import prepare
from restudy.estimators.core.least_squares import solve as solve_mean
from restudy.estimators.core.result import Statistic
from restudy.estimators.core.variance import Variance
from restudy.estimators.quantile.grid import Search
from restudy.estimators.quantile.options import Inverse
from restudy.estimators.quantile.profile import Profile
from restudy.estimators.quantile.sample import Sample, by_quantile
from restudy.estimators.quantile.variance import DESCRIPTIONS, blanked, cluster_scores, joint_covariance

# The first grid reaches this many of 2SLS's standard errors to each side of it.
FIRST_REACH = 8


def fit_inverse(panel: Panel, options: Inverse) -> Fit:
    sample = Sample.of(panel, options)
    mean = solve_mean(prepare(sample.equation))
    system = mean.system
    sample.notes.extend(system.notes)
    exogenous, endogenous, instruments = (
        [system.columns[position] for position in part]
        for part in (system.exogenous, system.endogenous, system.instruments)
    )
    if len(endogenous) != len(options.parsed.endogenous):
        raise StudyError(f"ivqr needs one numeric column for each endogenous term. {' '.join(system.notes)}")
    design = sample.whiten([*exogenous, *instruments])
    if design.dropped:
        raise StudyError(f"{listing(design.dropped)} is collinear with the instruments. Remove one of them.")
    if (clusters := sample.equation.clusters) and clusters.count <= len(instruments):
        raise StudyError(
            f"ivqr needs more clusters than instruments, and has {clusters.count} for {len(instruments)}. "
            "Cluster on a finer column, or use `vcov: robust`."
        )
    profile = Profile(
        design, sample.outcome, np.array([one.values for one in endogenous]), len(instruments), sample.equation.clusters
    )
    places = [system.regressors.index(position) for position in system.endogenous]
    errors = np.sqrt(np.diag(Variance.of(system, "robust").of_solution(mean)))[places]
    centre, reach = (
        mean.coefficients[places],
        FIRST_REACH * np.maximum(errors, 1e-9 * np.abs(mean.coefficients[places])),
    )
    bounds = np.array(options.grid) if options.grid else np.column_stack([centre - reach, centre + reach])
    critical = float(special.chdtri(len(instruments), 1 - LEVEL))
    search = Search(profile, sample.quantiles, options.grid_points, critical)
    search.run(bounds, may_widen=not options.grid, find_set=options.vcov != "none")
    sample.notes.extend(search.cautions([one.name for one in endogenous]))

    best = search.best()
    if np.isinf(best.wald).any():
        raise StudyError("The instruments cannot be tested anywhere on the grid. Use more rows or a smaller model.")
    others = (best.slopes @ design.loadings.T)[:, : len(exogenous)]
    main = by_quantile([*endogenous, *exogenous], np.hstack([best.values, others]), options.quantiles)
    statistics = [Statistic("n_instruments", len(instruments))]
    for position, quantile in enumerate(options.quantiles):
        statistics.append(Statistic("grid_points", search.size(position), quantile=quantile))
        if spare := len(instruments) - len(endogenous):
            statistics.append(chi_squared("overid_wald", best.wald[position], spare, quantile=quantile))
        for number, column in enumerate(endogenous if options.vcov != "none" else ()):
            statistics += set_statistics(search.confidence_set(position, number), column.name, quantile)
    if options.vcov in ("none", "bootstrap"):
        return sample.fit(main, statistics, NO_VARIANCE)
    main = replace(main, covariance=_covariance(profile, best.values, best.slopes, sample))
    return sample.fit(
        main, statistics, DESCRIPTIONS[options.analytic_vcov(panel.id)].format(options.cluster_column(panel.id))
    )


def _covariance(profile: Profile, values: Floats, slopes: Floats, sample: Sample) -> Floats:
    design, quantiles = profile.design, sample.quantiles
    residuals = profile.outcome - values @ profile.endogenous - slopes @ design.matrix
    found = [profile.influence(own, quantile) for own, quantile in zip(residuals, quantiles, strict=True)]
    size = len(profile.endogenous) + design.width - profile.instruments
    breads = np.array([np.zeros((size, design.width)) if bread is None else bread for bread in found])
    clusters = profile.clusters
    scores = (
        [cluster_scores(design, *pair, clusters) for pair in zip(residuals, quantiles, strict=True)]
        if clusters
        else None
    )
    failed = np.array([bread is None for bread in found])
    if failed.any():
        sample.notes.append(
            f"No standard errors at the quantile {listing(quantiles[failed])}: the first stage vanishes there."
        )
    return blanked(joint_covariance(design, breads, quantiles, scores), np.repeat(failed, size))
