"""The columns that stand for a person's unobserved effect: Mundlak's means or Chamberlain's histories."""

import numpy as np

from restudy.base.errors import StudyError
from restudy.base.wording import count
from restudy.data.panel import Panel
from restudy.estimators.core.design import MOST_COLUMNS, Column


def person_terms(columns: list[Column], panel: Panel, form: str) -> list[Column]:
    """One value a person for each added column, from `columns` on all the rows of `panel`.

    Period dummies, and anything else that is the same for everyone in a period, get none. Nor does
    anything when each person is seen once, as a mean then only repeats its variable.
    """
    if panel.units.count == len(panel):
        return []
    personal = [column for column in columns if not _follows_period(column, panel)]
    if form == "mundlak":
        return [Column(f"mean({column.name})", panel.units.means(column.values), "mean") for column in personal]
    return _histories(personal, panel)


def _follows_period(column: Column, panel: Panel) -> bool:
    observed = ~np.isnan(column.values)
    if observed.all():
        return panel.periods.holds_constant(column.values)
    return panel.periods.take(observed).holds_constant(column.values[observed])


def _histories(columns: list[Column], panel: Panel) -> list[Column]:
    incomplete = int((panel.units.sizes < panel.periods.count).sum())
    gaps = [column.name for column in columns if np.isnan(column.values).any()]
    if incomplete or gaps:
        fault = f"{count(incomplete, 'person misses', 'people miss')} a period" if incomplete else f"{gaps[0]} has gaps"
        raise StudyError(f"Chamberlain's form needs a balanced panel, but {fault}. Use `heterogeneity: mundlak`.")
    if len(columns) * panel.periods.count > MOST_COLUMNS:
        raise StudyError(f"Chamberlain's form would add over {MOST_COLUMNS:,} columns. Use `heterogeneity: mundlak`.")
    return [
        Column(f"{column.name}@{label}", values, "mean")
        for column in columns
        for label, values in zip(panel.period_labels, column.values.reshape(panel.units.count, -1).T, strict=True)
    ]
