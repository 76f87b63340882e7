"""How an estimator did over the replications of an experiment (Morris, White and Crowther 2019)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev
from typing import Any

LEVEL = 0.05

Replication = dict[str, Any]
"""Either `failure`, or rows of `estimates` and of `tests`."""


@dataclass(frozen=True)
class Measure:
    """Of a coefficient, or of a test if it names a `statistic`."""

    measure: str
    value: float
    simulation_error: float
    term: str
    group: str
    quantile: float | None
    truth: float | None = None
    statistic: str = ""


@dataclass(frozen=True)
class Performance:
    replications: int
    failed: int
    measures: list[Measure]
    notes: list[str]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Performance":
        return cls(
            stored["replications"], stored["failed"], [Measure(**one) for one in stored["measures"]], stored["notes"]
        )


def performance(replications: list[Replication], truths: list[dict[str, Any]], tests: list[str]) -> Performance:
    failures = [one["failure"] for one in replications if "failure" in one]
    estimates, p_values = defaultdict(list), defaultdict(list)
    for one in replications:
        for term, group, quantile, *values in one.get("estimates", []):
            estimates[term, group, quantile].append(values)
        for name, term, group, quantile, p_value in one.get("tests", []):
            p_values[name, term, group, quantile].append(p_value)
    measures, usable = [], len(replications) - len(failures)
    notes = [
        f"{len(failures):,} of {len(replications):,} replications failed. The first: {first}" for first in failures[:1]
    ]
    for (term, group, quantile), rows in estimates.items():
        for truth in truths:
            if truth["term"] == term and truth["group"] in ("", group) and truth.get("quantile") in (None, quantile):
                measures += [
                    Measure(*one, term, group, quantile, truth["value"]) for one in _measures(rows, truth["value"])
                ]
                notes += [f"{term} was estimated in only {len(rows):,} replications."] * (len(rows) < usable)
                break
    for (name, term, group, quantile), found in p_values.items():
        if name in tests:
            measures.append(Measure("rejection", *_rate([p < LEVEL for p in found]), term, group, quantile, None, name))
    return Performance(usable, len(failures), measures, notes)


def _measures(rows: list[list[Any]], truth: float) -> Iterator[tuple[str, float, float]]:
    """Each measure with its simulation error, from rows of estimate, standard error, p-value and interval."""
    if len(rows) < 2:
        return
    errors, root = [row[0] - truth for row in rows], sqrt(len(rows))
    spread, squares = stdev(errors), [error**2 for error in errors]
    rmse = sqrt(fmean(squares))
    yield "bias", fmean(errors), spread / root
    yield "rmse", rmse, stdev(squares) / root / (2 * rmse or 1)
    yield "spread", spread, spread / sqrt(2 * (len(rows) - 1))
    if len(claimed := [row[1] for row in rows if row[1] is not None]) > 1:
        yield "mean_std_error", fmean(claimed), stdev(claimed) / sqrt(len(claimed))
        yield "rejection", *_rate([row[2] < LEVEL for row in rows if row[2] is not None])
    if covered := [row[3] <= truth <= row[4] for row in rows if row[3] is not None]:
        yield "coverage", *_rate(covered)


def _rate(events: list[bool]) -> tuple[float, float]:
    share = fmean(events)
    return share, sqrt(share * (1 - share) / len(events))
