"""The bootstrap for any estimator: resample whole clusters, and repeat every step."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np
import pandas as pd

from restudy.arrays import Groups
from restudy.data.panel import Panel
from restudy.errors import StudyError
from restudy.estimators.inference import Coefficients, Fit
from restudy.estimators.options import ModelOptions
from restudy.estimators.result import Result, Statistic
from restudy.language.evaluate import column
from restudy.wording import count


class Draw(TypedDict, total=False):
    """One draw's values by equation and key, or why it failed. Plain JSON, so that jobs can share the work."""

    values: dict[str, dict[str, float]]
    failure: str


def generator_of(seed: int | None, number: int) -> np.random.Generator:
    """A draw depends only on the seed and its own number, not on which job makes it."""
    return np.random.default_rng(np.random.SeedSequence(seed or 0, spawn_key=(number,)))


def recorded(compute: Callable[[], dict[str, Coefficients]]) -> Draw:
    try:
        equations = compute()
    except StudyError as error:
        return {"failure": str(error)}
    return {"values": {name: dict(zip(one.keys, one.values.tolist(), strict=True)) for name, one in equations.items()}}


def draw(panel: Panel, options: ModelOptions, refit: Callable[[Panel], Fit], numbers: range) -> list[Draw]:
    panel, blocks = resampling_blocks(panel, options)

    def one(number: int) -> Draw:
        return recorded(lambda: refit(_resample(panel, blocks, generator_of(options.seed, number))).equations)

    return list(map(one, numbers))


def gather(fit: Fit, draws: list[Draw], method: str) -> Fit:
    """`fit` with the covariances of its draws. `method` says what was resampled."""
    keys = set(fit.coefficients.keys)
    usable, failures = [], []
    for drawn in draws:
        if "failure" in drawn:
            failures.append(drawn["failure"])
        elif unshared := keys ^ set(drawn["values"]["main"]):
            failures.append(f"The term {min(unshared)} was estimable in only one of the sample and the draw.")
        else:
            usable.append(drawn["values"])
    notes = [
        f"{len(failures):,} of {count(len(draws), 'bootstrap draw')} failed and are left out. The first: {first}"
        for first in failures[:1]
    ]
    if len(usable) < max(2, len(draws) / 2):
        raise StudyError(f"{notes[0]} Simplify the model, or use another `vcov`.")
    equations = {
        name: _with_draws(one, [values.get(name, {}) for values in usable]) for name, one in fit.equations.items()
    }
    details = replace(fit.details, variance=f"Standard errors come from {len(usable):,} {method}.")
    counts = (Statistic("replications", len(usable)), Statistic("failed_replications", len(failures)))
    details += Result(statistic_rows=counts, notes=tuple(notes))
    return replace(fit, coefficients=equations.pop("main"), others=equations, details=details)


def _with_draws(coefficients: Coefficients, drawn: list[dict[str, float]]) -> Coefficients:
    """Outside the main equation a value may be absent from some draws, and then takes the spread of the rest."""
    keys = coefficients.keys
    draws = np.array([[values.get(key, np.nan) for key in keys] for values in drawn])
    covariance = pd.DataFrame(draws).cov().to_numpy()
    return replace(coefficients, covariance=covariance, df=None, draws=draws, intervals=None)


def resampling_blocks(panel: Panel, options: ModelOptions) -> tuple[Panel, Groups]:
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
