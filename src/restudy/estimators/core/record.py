"""What an experiment keeps of one fit: its estimates and its tests, each with whether a note warns of it."""

from collections.abc import Iterator
from typing import Any

from restudy.estimators.core.result import Result

_Test = tuple[str, str, str, float | None, float]
"""A test's name, term, group, quantile and p-value."""


def recorded(result: Result) -> dict[str, Any]:
    estimates = [
        [r.term, r.group, r.quantile, r.estimate, r.std_error, r.p_value, r.ci_low, r.ci_high, bool(doubts)]
        for r in result.estimate_rows
        if r.equation in ("main", "combination", "selection_test")
        for doubts in [result.cautions(r.term, r.group, r.quantile)]
    ]
    tests = [
        [name, term, group, quantile, p_value, bool(result.cautions(term, group, quantile, name))]
        for name, term, group, quantile, p_value in (*_p_values(result), *_sets(result))
    ]
    return {"estimates": estimates, "tests": tests}


def _p_values(result: Result) -> Iterator[_Test]:
    for test in result.statistic_rows:
        if test.p_value is not None:
            yield test.name, test.term, test.group, test.quantile, test.p_value
    for row in result.estimate_rows:
        kind = row.equation.split(":")[0]
        if row.p_value is not None and row.role != "intercept" and kind in ("selection_test", "interquantile"):
            yield kind, row.term, row.group, None, row.p_value
    for point in result.points:
        if point.p_value is not None and point.curve in ("continuity", "placebo", "donut"):
            yield point.curve, point.series, point.group, None, point.p_value


def _sets(result: Result) -> Iterator[_Test]:
    """A confidence set or a band rejects when it leaves zero out."""
    rows = result.statistic_rows
    for found in (row for row in rows if row.name == "anderson_rubin_intervals"):
        place = (found.term, found.group, found.quantile)
        lows, highs = (
            [row.value for row in rows if (row.name, row.term, row.group, row.quantile) == (name, *place)]
            for name in ("anderson_rubin_low", "anderson_rubin_high")
        )
        yield found.name, *place, float(any(low <= 0 <= high for low, high in zip(lows, highs, strict=True)))
    band = [point for point in result.points if point.curve == "uniform_band" and point.series != "Intercept"]
    for term, group in dict.fromkeys((point.series, point.group) for point in band):
        own = (point for point in band if (point.series, point.group) == (term, group))
        yield "uniform_band", term, group, None, float(all((p.low or 0) <= 0 <= (p.high or 0) for p in own))
