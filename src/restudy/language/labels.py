"""What travels with a data frame about its columns: the labels of their codes, and the formats of their dates."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import suggest

ValueLabels = dict[str, dict[str, str]]
"""For each column, the label of each code."""

_KEY, _DATES = "restudy value labels", "restudy dates"


class _Shared(ValueLabels):
    """pandas copies a frame's attributes at every step, which large code books cannot afford."""

    def __deepcopy__(self, memo: Any) -> "_Shared":
        return self


def labels_of(frame: pd.DataFrame) -> ValueLabels:
    return frame.attrs.get(_KEY, {})


def with_labels(frame: pd.DataFrame, labels: ValueLabels, but: Iterable[str] = ()) -> pd.DataFrame:
    """`but` names columns whose values are no longer the labelled codes."""
    labelled, rewritten = frame.copy(deep=False), set(but)
    kept = {name: codes for name, codes in labels.items() if name not in rewritten}
    labelled.attrs = {key: value for key, value in ((_KEY, _Shared(kept)), (_DATES, dates_of(frame))) if value}
    return labelled


def dates_of(frame: pd.DataFrame) -> dict[str, str]:
    return frame.attrs.get(_DATES, {})


def with_dates(frame: pd.DataFrame, formats: Mapping[str, str | None]) -> pd.DataFrame:
    """Beside those that it has. None says that a column no longer holds dates."""
    dated = frame.copy(deep=False)
    known = {name: format for name, format in {**dates_of(frame), **formats}.items() if format}
    dated.attrs = {key: value for key, value in ((_KEY, labels_of(frame)), (_DATES, known)) if value}
    return dated


def codes_labelled(frame: pd.DataFrame, column: str, label: str) -> list[str]:
    """The codes of a column that carry this label. Several may."""
    return [code for code, own in labels_of(frame).get(column, {}).items() if own.strip() == label.strip()]


def unknown_label(frame: pd.DataFrame, name: str, label: str) -> StudyError:
    if known := labels_of(frame).get(name):
        return StudyError(f"No code of '{name}' has the label \"{label}\". {suggest(label, known.values())}")
    return StudyError(
        f"'{name}' holds numbers with no labels, so it cannot be compared with the text \"{label}\". Write the number."
    )
