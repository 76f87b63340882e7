"""The order and the spacing of a panel's periods."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from restudy.base.arrays import Integers, Mask
from restudy.base.errors import StudyError
from restudy.base.wording import natural_order
from restudy.language.evaluate import days, first_stray, looks_numeric

_YEAR_LAST = re.compile(r"\d{1,2}[/.-](\d{1,2}|[^\W\d]+)[/.-]\d{2,4}|\d{1,2}[/-]\d{4}")


@dataclass(frozen=True)
class Calendar:
    """Each row's period, and the periods in order. In text, 2001m9 comes before 2001m10."""

    codes: Integers
    levels: list[object]

    @classmethod
    def of(cls, time: pd.Series) -> "Calendar":
        codes, found = pd.factorize(time, sort=True)
        levels = list(found.to_numpy())
        if not isinstance(levels[0], str) or getattr(time.dtype, "ordered", False):
            return cls(codes, levels)
        order = sorted(range(len(levels)), key=lambda position: natural_order(str(levels[position])))
        return cls(np.argsort(order)[codes], [levels[position] for position in order])

    @property
    def instants(self) -> np.ndarray | None:
        """The periods as numbers or dates, unless they are other text."""
        if (levels := np.array(self.levels)).dtype.kind in "iufM":
            return levels
        text = np.array(list(map(str, self.levels)), object)
        numbers = text.astype(float) if looks_numeric(text).all() else days(text)
        return None if np.isnan(numbers).any() else numbers

    def after_gap(self) -> Mask:
        """The periods that come half as late again as the shortest step between two periods."""
        if (instants := self.instants) is None or len(instants) < 3:
            return np.zeros(len(self.levels), bool)
        steps = np.diff(instants)
        return np.append(False, steps > 1.5 * steps.min())

    def numbers(self) -> Integers:
        """Each period's place on an even scale, on which a period that the data skips has its place too."""
        if (instants := self.instants) is None or len(instants) < 2:
            return np.arange(len(self.levels))
        steps = np.diff(instants) / np.diff(instants).min()
        # Months and quarters differ in length, so the unit is the mean of the short steps.
        return np.append(0, np.cumsum(np.rint(steps / steps[steps <= 1.2].mean()))).astype(np.intp)

    def require_order(self, time: pd.Series) -> None:
        """Refuses text that would sort into a wrong order."""
        if not isinstance(self.levels[0], str) or getattr(time.dtype, "ordered", False):
            return
        if _YEAR_LAST.match(self.levels[0]):
            raise StudyError(
                f"The periods of '{time.name}' are dates such as {self.levels[0]}, whose order is ambiguous. "
                "Write them as 2001-12-31, or number them."
            )
        if stray := first_stray(time.to_numpy(object), time.index):
            raise StudyError(f"The periods of '{time.name}' are numbers, but {stray}. Correct it, or remove the row.")
