"""The bootstrap for any estimator: resample whole clusters, and repeat every step."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypedDict

import numpy as np
import pandas as pd

from restudy.base.arrays import Floats, Groups, Integers
from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.data.panel import Panel
from restudy.estimators.core.inference import Coefficients, Fit, percentile_intervals
from restudy.estimators.core.options import ModelOptions
from restudy.estimators.core.result import Result, Statistic
from restudy.language.evaluate import column

_LEVELS = ("intercept", "dummy")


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


def gather(fit: Fit, draws: list[Draw], method: str, percentile: bool) -> Fit:
    """`fit` with the covariances of its draws, and their `percentile` intervals. `method` says what was resampled."""
    roles = {name: dict(zip(one.keys, one.roles, strict=True)) for name, one in fit.equations.items()}
    usable, failures, whole = [], [], 0
    for drawn in draws:
        absent = [key for key in roles["main"] if key not in drawn.get("values", {}).get("main", {})]
        if "failure" in drawn:
            failures.append(drawn["failure"])
        elif needed := [key for key in absent if roles["main"][key] != "dummy"]:
            failures.append(f"The term {needed[0]} could not be estimated in the draw.")
        else:
            kept = {name: _comparable(values, roles.get(name, {})) for name, values in drawn["values"].items()}
            usable.append(kept)
            whole += all(kept[name] is values for name, values in drawn["values"].items())
    notes = [
        f"{len(failures):,} of {count(len(draws), 'bootstrap draw')} failed and are left out. The first: {first}"
        for first in failures[:1]
    ]
    if len(usable) < max(2, len(draws) / 2):
        raise StudyError(f"{notes[0]} Simplify the model, or use another `vcov`.")
    if whole < len(usable):
        outcome = "have no standard errors" if 2 * whole < len(usable) else "take their errors from the others"
        notes.append(
            f"{len(usable) - whole:,} draws lack a level of a category. The dummies and the constant {outcome}."
        )
    equations = {name: with_draws(one, _matrix(one, name, usable), percentile) for name, one in fit.equations.items()}
    details = replace(
        fit.details,
        variance=f"Standard errors{' and percentile intervals' * percentile} come from {len(usable):,} {method}.",
    )
    counts = (Statistic("replications", len(usable)), Statistic("failed_replications", len(failures)))
    details += Result(statistic_rows=counts, notes=tuple(notes))
    return replace(fit, coefficients=equations.pop("main"), others=equations, details=details)


def _comparable(values: dict[str, float], roles: Mapping[str, str]) -> dict[str, float]:
    """Without one level of a category, the others and the constant may be measured from a new reference."""
    if all(key in values for key, role in roles.items() if role == "dummy"):
        return values
    return {key: value for key, value in values.items() if roles.get(key) not in _LEVELS}


def _matrix(coefficients: Coefficients, equation: str, drawn: list[dict[str, dict[str, float]]]) -> Floats:
    keys = coefficients.keys
    return np.array([[values.get(equation, {}).get(key, np.nan) for key in keys] for values in drawn])


def with_draws(coefficients: Coefficients, draws: Floats, percentile: bool) -> Coefficients:
    """A value that is absent from some draws takes the spread of the rest, if those are at least half."""
    draws = np.where(np.isnan(draws).mean(axis=0) > 0.5, np.nan, draws)
    covariance = pd.DataFrame(draws).cov().to_numpy()
    intervals = percentile_intervals(draws) if percentile else None
    return replace(coefficients, covariance=covariance, df=None, draws=draws, intervals=intervals)


def resampling_blocks(panel: Panel, options: ModelOptions) -> tuple[Panel, Groups]:
    cluster = options.cluster_column(panel.id)
    if cluster is None:
        # With no identifier to sort by, sorting by content keeps the draws free of the file's row order.
        if panel.id is None:
            panel = _in_content_order(panel, [*options.parsed.outcome.expression.columns, *options.column_names()])
        return panel, Groups(np.arange(len(panel)), len(panel))
    panel = panel.take(column(panel.frame, cluster).notna().to_numpy())
    blocks = Groups.of(panel.frame[cluster])
    if panel.id and not panel.units.holds_constant(blocks.codes):
        raise StudyError(f"The bootstrap resamples whole people, but some are in several '{cluster}' clusters. "
                         "Cluster on a column that is fixed for each person.")  # fmt: skip
    return panel, blocks


def _in_content_order(panel: Panel, names: list[str]) -> Panel:
    names = list(dict.fromkeys(names))
    deciding = names[:1] if panel.frame[names[0]].is_unique else names
    return replace(panel, frame=panel.frame.sort_values(deciding, kind="stable"))


def chosen_blocks(blocks: Groups, generator: np.random.Generator) -> Integers:
    return generator.integers(blocks.count, size=blocks.count)


def _resample(panel: Panel, blocks: Groups, generator: np.random.Generator) -> Panel:
    chosen = chosen_blocks(blocks, generator)
    sizes = blocks.sizes[chosen]
    offsets = (np.cumsum(blocks.sizes) - blocks.sizes)[chosen] - (np.cumsum(sizes) - sizes)
    rows = np.argsort(blocks.codes, kind="stable")[np.arange(sizes.sum()) + np.repeat(offsets, sizes)]
    drawn = panel.take(rows)
    if not panel.id:
        return drawn
    # A person drawn twice counts as two people.
    copies = np.repeat(np.arange(blocks.count), sizes) * panel.units.count + panel.units.codes[rows]
    return Panel(drawn.frame.assign(**{"(draw)": pd.factorize(copies)[0]}), "(draw)", panel.time)
