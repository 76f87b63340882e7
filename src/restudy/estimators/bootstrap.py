"""The bootstrap for any estimator: resample whole clusters, and repeat every step."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np
import pandas as pd

from restudy.arrays import Groups
from restudy.data.panel import Panel
from restudy.errors import StudyError
from restudy.estimators.inference import Fit
from restudy.estimators.options import ModelOptions
from restudy.estimators.result import Result, Statistic
from restudy.language.evaluate import column
from restudy.wording import count


class Draw(TypedDict, total=False):
    """One draw's coefficients by name, or why it failed. Plain JSON, so that jobs can share the work."""

    values: dict[str, float]
    failure: str


def draw(panel: Panel, options: ModelOptions, refit: Callable[[Panel], Fit], numbers: range) -> list[Draw]:
    """The draws with these numbers. A draw depends only on the seed and its own number."""
    panel, blocks = _blocks(panel, options)
    draws: list[Draw] = []
    for number in numbers:
        generator = np.random.default_rng(np.random.SeedSequence(options.seed or 0, spawn_key=(number,)))
        try:
            drawn = refit(_resample(panel, blocks, generator)).coefficients
        except StudyError as error:
            draws.append({"failure": str(error)})
        else:
            draws.append({"values": dict(zip(drawn.terms, drawn.values.tolist(), strict=True))})
    return draws


def gather(fit: Fit, draws: list[Draw], cluster: str | None) -> Fit:
    """`fit` with the covariance of its draws."""
    terms = list(fit.coefficients.terms)
    usable, failures = [], []
    for drawn in draws:
        if "failure" in drawn:
            failures.append(drawn["failure"])
        elif unshared := set(terms) ^ set(drawn["values"]):
            failures.append(f"The term {min(unshared)} was estimable in only one of the sample and the draw.")
        else:
            usable.append([drawn["values"][term] for term in terms])
    notes = [
        f"{len(failures):,} of {count(len(draws), 'bootstrap draw')} failed and are left out. The first: {first}"
        for first in failures[:1]
    ]
    if len(usable) < max(2, len(draws) / 2):
        raise StudyError(f"{notes[0]} Simplify the model, or use another `vcov`.")
    coefficients = replace(fit.coefficients, covariance=np.atleast_2d(np.cov(usable, rowvar=False)), df=None)
    resampled = f"whole {cluster} groups" if cluster else "rows"
    details = replace(
        fit.details, variance=f"Standard errors come from {len(usable):,} bootstrap draws of {resampled}."
    )
    counts = (Statistic("replications", len(usable)), Statistic("failed_replications", len(failures)))
    return replace(fit, coefficients=coefficients, details=details + Result(statistic_rows=counts, notes=tuple(notes)))


def _blocks(panel: Panel, options: ModelOptions) -> tuple[Panel, Groups]:
    cluster = options.cluster_column(panel.id)
    if cluster is None:
        # With no identifier to sort by, sorting by content keeps the draws free of the file's row order.
        panel = replace(panel, frame=panel.frame.sort_values(options.column_names(), kind="stable"))
        return panel, panel.units
    panel = panel.take(column(panel.frame, cluster).notna().to_numpy())
    blocks = Groups.of(panel.frame[cluster])
    if panel.id and not panel.units.holds_constant(blocks.codes):
        raise StudyError(f"The bootstrap resamples whole people, but some are in several '{cluster}' clusters. "
                         "Cluster on a column that is fixed for each person.")  # fmt: skip
    return panel, blocks


def _resample(panel: Panel, blocks: Groups, generator: np.random.Generator) -> Panel:
    chosen = generator.integers(blocks.count, size=blocks.count)
    sizes = blocks.sizes[chosen]
    offsets = (np.cumsum(blocks.sizes) - blocks.sizes)[chosen] - (np.cumsum(sizes) - sizes)
    rows = np.argsort(blocks.codes, kind="stable")[np.arange(sizes.sum()) + np.repeat(offsets, sizes)]
    drawn = panel.take(rows)
    if not panel.id:
        return drawn
    # A person drawn twice counts as two people.
    copies = np.repeat(np.arange(blocks.count), sizes) * panel.units.count + panel.units.codes[rows]
    return Panel(drawn.frame.assign(**{"(draw)": pd.factorize(copies)[0]}), "(draw)", panel.time)
