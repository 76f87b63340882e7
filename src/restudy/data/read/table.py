"""What a reader returns, and how a study's column names are matched to a file's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from restudy.base.errors import StudyError
from restudy.base.wording import listing, suggest


@dataclass
class RawTable:
    """`labels` are the file's own names for its columns, and `value_labels` for their codes."""

    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)


def find_column(name: str, header: Sequence[str]) -> int:
    """The position of `name`. Spaces and letter case are ignored unless they tell two columns apart."""
    for normalize in (str, str.strip, _loosely):
        found = [position for position, other in enumerate(header) if normalize(other) == normalize(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise StudyError(f"Columns {listing(j + 1 for j in found)} are all named '{name}'. Rename all but one.")
    raise StudyError(f"There is no column '{name}'. {suggest(name, filter(None, map(str.strip, header)))}")


def find_columns(names: Iterable[str], header: Sequence[str]) -> dict[str, int]:
    return {name: find_column(name, header) for name in names}


def _loosely(name: str) -> str:
    return " ".join(name.split()).casefold()
